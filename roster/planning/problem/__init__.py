"""From a snapshot to the solver's problem.

`building.py` is the one pass. Each of its steps takes the snapshot, and returns nurses or rules.
`variants.py` then adds what one purpose needs, such as the pins that a run must keep.
"""
