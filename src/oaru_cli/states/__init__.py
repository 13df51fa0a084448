"""States, and the steps between them, as a trace gives them."""
