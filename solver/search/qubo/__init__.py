"""The first stage, the paper's method: the energy as a QUBO, built with PyQUBO and annealed by neal.

`penalties` has the quadratic forms and `builder` applies them to a `piece`; `sampling` anneals one
QUBO, and `stage` goes through the pieces. Only `pieces` can be imported without loading PyQUBO.
"""
