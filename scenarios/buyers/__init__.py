"""What a table of buyers means."""
