"""The file formats of other tools. Each becomes native records, or a table."""
