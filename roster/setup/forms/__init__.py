"""The set-up pages' forms."""
