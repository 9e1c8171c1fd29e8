"""The director's view of every ward, and nurses who work in more than one.

`overview.py` shows each ward's month, with its gaps and the names from `on_today.py`. For a gap, `candidates.py`
lists who could come from another ward, and `lending.py` asks that nurse's home ward and publishes the loan.
"""
