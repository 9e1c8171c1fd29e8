"""Misses, proofs and changes, in the ward's words. The solver itself returns only facts."""
