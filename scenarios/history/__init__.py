"""From order lines to buyers."""
