"""Numeric effects: the expression for each changed value, and the bounds within which values stay."""
