"""Accounts without an administrator: one-time links, and who manages a ward."""
