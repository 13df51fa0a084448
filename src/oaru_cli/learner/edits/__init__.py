"""One file for each way to change a model. An edit carries no number: the search scores it."""
