"""A nurse sees her published shifts."""
