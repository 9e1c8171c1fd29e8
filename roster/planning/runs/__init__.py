"""Work that a background worker does for a roster: generating, repairing, and finding out why not."""
