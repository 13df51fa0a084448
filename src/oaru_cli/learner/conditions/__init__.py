"""The kinds of condition, one in each file. Each offers candidates for preconditions, alternatives and effects."""
