"""Leave and sick calls, and mending the published roster after them."""
