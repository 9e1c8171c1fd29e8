"""The pages for notices: a person's own, and who has seen a roster's changes."""
