"""From a snapshot to the solver's problem. `building.py` is the one pass, and the other modules are its steps."""
