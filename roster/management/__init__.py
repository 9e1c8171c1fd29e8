"""The commands, and what they share. docs/commands.md describes each."""
