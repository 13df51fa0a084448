"""Names, atoms, numbers, settings and errors: the values that every other package shares."""
