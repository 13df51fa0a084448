"""The fewest edits that make a user's domain fit their logs."""
