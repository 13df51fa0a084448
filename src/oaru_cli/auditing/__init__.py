"""Holds logs and commands to a domain that is taken for right."""
