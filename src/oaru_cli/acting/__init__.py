"""Acting in a world: planning for a user, simulators, and exploration."""
