"""Loading a ward from a ward file, and exporting a period as one."""
