"""The problem: a ward's period and its rules, parsed from plain data.

`definition` and `rules` hold the records, and `parsing` makes them. `changes` and `joining` make problems from others.
"""
