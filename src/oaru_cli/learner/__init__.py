"""From a library and its evidence to actions that a planner can use."""
