"""The third stage: column generation with gradual rounding. It also gives the lower bound.

A *row* is one nurse's whole period, and keeps all her own hard rules. What ties nurses together, such
as cover, is a *load*, and gets a price.

- `automaton` and `plan` turn each nurse's own rules into a graph whose paths are her rows.
- `pricing` finds her cheapest rows in that graph, at given prices.
- `relaxation` lets each nurse hold a `mix` of rows, and moves the prices of the `loads` until they balance.
- `rounding` pushes each mix toward one row.
- `attempts` are the ways to round again, around the best roster; `stage` runs them on the threads.
"""
