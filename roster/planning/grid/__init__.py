"""The month grid: what it shows, and how it is edited."""
