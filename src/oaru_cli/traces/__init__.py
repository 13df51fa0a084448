"""Traces: the native format, other tools' formats, and making traces from PDDL."""
