"""Tables, as spreadsheets, pandas, loggers and macq write them: a row for each state. Start at events.py."""
