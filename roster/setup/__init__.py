"""Set a ward up, and keep its shifts, nurses, rules, cover and holidays."""
