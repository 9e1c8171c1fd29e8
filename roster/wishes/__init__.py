"""A nurse asks for a day off."""
