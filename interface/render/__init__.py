"""Output formats. They know no question, and are where users' text is escaped."""
