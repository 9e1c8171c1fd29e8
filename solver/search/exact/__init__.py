"""When the search finds no legal roster: an exact model of the hard rules in CP-SAT, and what can be learnt from it.

- `sat` turns primitives into a CP-SAT model, and `places` splits the hard rules into parts that can be left out.
- `stage` runs the three steps, each within a `time_budget`:
  1. `proof` decides whether any legal roster exists.
  2. `least_broken` finds the roster that breaks least.
  3. `explain` tells why. It takes the smallest conflict from `conflict`, which `rotation` speeds up and
     `conflict_items` puts into ids and dates, and it tries the ideas of `fixes` and `leave`.
- `repair` uses the same model to mend a given roster.
"""
