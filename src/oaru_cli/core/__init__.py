"""Atoms, states, actions and matching: the values that every other package shares."""
