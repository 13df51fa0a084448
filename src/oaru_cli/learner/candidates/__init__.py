"""One file for each kind of condition, and the bottom clause that they are drawn from."""
