"""Wishes: when they may be made, making them, and why one was refused."""
