"""The published method: Action Unification on MaxSAT, and the library that it builds."""
