"""Edits of a domain's text that leave all else in it as it is."""
