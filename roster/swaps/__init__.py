"""Swaps between nurses, and open shifts.

`options.py` finds the swaps that a nurse could offer, and `actions.py` takes one from its offer to its end.
`open_shifts.py` posts a shift for any nurse to claim. Both publish through `roster/planning/publishing/exchanges.py`.
"""
