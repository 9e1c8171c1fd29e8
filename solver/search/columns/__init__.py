"""The third stage: column generation with gradual rounding. It also gives the lower bound.

A *row* is one nurse's whole period, and keeps all that nurse's own hard rules. What ties nurses together, such
as cover, is a *load*, and gets a price.

- `plan` turns each nurse's own rules (`tallies`) into an `automaton`, a graph whose paths are the nurse's rows.
  `layout` puts all the automata into the arrays that `records` describes.
- `pricing` finds a nurse's cheapest rows in that graph at given prices, with a `table`, a `beam` and `tolls`.
- `relaxation` lets each nurse hold a `mix` of rows, and moves the prices of the `loads` until they balance.
- `bound` turns those prices into a cost that no legal roster can beat.
- `rounding` pushes each mix toward one row, and `placing` gives a nurse one row outright.
- `attempts` are the ways to round again, in `neighbourhoods` of the best roster; `stage` runs them on the threads.

A module that holds kernels must not import one that builds their arrays from the model, or every edit to the model
would compile them again: see `solver.search.jit`.
"""
