"""Turn what a sheet holds into the ward's records."""
