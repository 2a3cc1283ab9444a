"""Results in words and tables, for the terminal, the report and the dashboard alike."""
