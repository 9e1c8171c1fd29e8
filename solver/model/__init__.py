"""What the rules mean, as primitives, and the checker that measures a roster against them.

Read `masks` first, for how sets of days and codes are held, and then `primitives`. `translation` turns a problem's
`timeline` into primitives, and `energy` gathers them into the model that the search works on.
"""
