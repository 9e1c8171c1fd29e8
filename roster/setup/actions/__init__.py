"""Each change to a ward's set-up, with its permission check, transaction and audit entry."""
