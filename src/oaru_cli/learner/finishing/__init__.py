"""From a model to rules: each disjunct with its guards and reasons."""
