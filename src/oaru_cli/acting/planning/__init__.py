"""Plans for a user: from a situation and a goal to their own commands."""
