"""What is kept of the steps, and its layout for searching."""
