"""Keeping records safe: backups, the audit trail, and a former nurse's data."""
