"""Private iCal feeds."""
