"""Finds the header and the cells of a table, however it was saved."""
