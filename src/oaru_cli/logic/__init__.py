"""Formulas and operators, and how to evaluate them in one state."""
