"""Finds what lies behind a log: its wrong facts, lost states and wrong labels, and the actions that share a step."""
