"""The planners, as child processes."""
