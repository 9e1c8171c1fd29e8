"""From what a sheet holds to the ward's records."""
