"""One file for each kind of doubt. Each has a function from an inquiry to its doubts."""
