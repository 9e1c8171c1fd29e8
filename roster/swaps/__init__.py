"""Swaps between nurses, and open shifts."""
