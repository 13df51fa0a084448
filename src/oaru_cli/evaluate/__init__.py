"""Scores against a true domain, and benchmark suites."""
