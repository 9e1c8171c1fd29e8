"""What was worked and what is owed, as figures. `hours/` has the actions and pages."""
