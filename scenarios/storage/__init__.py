"""Safe writing, and the formats of what is stored."""
