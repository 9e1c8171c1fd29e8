"""A ward's own spreadsheets: reading them, importing them, and writing ones for the wall."""
