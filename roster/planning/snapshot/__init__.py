"""One period's records, read once and never changed by a caller. `period.py` is the table of contents."""
