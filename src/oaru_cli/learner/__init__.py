"""The learner: one model of how a log arises, one score for it, and one search."""
