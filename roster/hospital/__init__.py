"""The director's view of every ward, and nurses who work in more than one.

`overview.py` shows each ward's month, with the short shifts that `gaps.py` finds. For one of those, `candidates.py`
lists who could come from another ward, and `lending.py` asks that nurse's home ward and publishes the loan.
"""
