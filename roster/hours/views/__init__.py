"""The pages for hours."""
