"""The pages for swaps and open shifts."""
