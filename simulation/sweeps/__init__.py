"""Runs a study in batches, keeps it safe on disk, and sums it up."""
