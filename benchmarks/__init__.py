"""Measurements. Nothing here is a test, and nothing else should run while they do."""
