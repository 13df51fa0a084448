"""Carries plans out in a simulator."""
