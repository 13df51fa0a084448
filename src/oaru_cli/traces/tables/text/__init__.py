"""From the lines of a table to its header and its cells."""
