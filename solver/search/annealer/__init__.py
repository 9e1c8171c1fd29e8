"""The second stage: a compiled annealer whose moves change many cells at once.

`tables` lays the model out as arrays and `chain` holds one thread's roster. The kernels are `moves`
(propose), `energy` (price and apply) and `kernel` (the loop). `stage` runs the threads.
"""
