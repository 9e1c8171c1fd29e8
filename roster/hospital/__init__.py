"""The director's view of every ward, and nurses who work in more than one."""
