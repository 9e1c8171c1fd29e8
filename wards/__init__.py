"""Who works here, and under what rules."""
