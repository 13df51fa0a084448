"""The ways to change a draft, one in each file."""
