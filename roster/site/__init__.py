"""Settings, addresses and serving."""
