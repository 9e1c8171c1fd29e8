"""What people do about accounts without an administrator: invitations, roles, passwords and their language."""
