"""Chooses the commands that teach most. Start at explorer.py.

The model kept here is cheap and incremental, and serves only to choose. The domain comes from the ordinary learner.
"""
