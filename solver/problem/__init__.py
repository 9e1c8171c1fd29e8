"""The problem: a ward's period and its rules, parsed from plain data."""
