"""The second stage: a compiled annealer whose moves change many cells at once.

- `tables` and `contributions` lay the model out as the arrays that `records` describes.
- `chain` holds one thread's roster.
- `moves` proposes a move, `energy` prices it, `updates` applies it, and `kernel` is the loop around those three.
- `measures`, `days` and `randomness` are the small tools of those kernels.
- `stage` runs the threads.

A module that holds kernels must not import one that builds their arrays from the model, or every edit to the model
would compile them again: see `solver.search.jit`.
"""
