"""Doubts about a domain, with no true one to compare it with."""
