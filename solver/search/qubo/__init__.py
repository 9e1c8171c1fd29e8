"""The first stage, the paper's method: the energy as a QUBO, built with PyQUBO and annealed by neal.

- `pieces` estimates the QUBO's size, and cuts it into pieces. It can be imported without loading PyQUBO.
- `penalties` has the quadratic forms, and `builder` applies them to a piece.
- `forking` lets a piece be built in a child process.
- `sampling` anneals one QUBO, and `stage` goes through the pieces.
- `export` writes the whole QUBO, for another sampler.
"""
