"""Results as terminal tables, HTML, DOT and JSON."""
