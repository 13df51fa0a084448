"""The one score, and the one table of weights."""
