"""The month grid: every cell, total and mark that it shows, worked out before the template runs."""
