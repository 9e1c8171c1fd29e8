"""One period's records, read once and never changed by a caller."""
