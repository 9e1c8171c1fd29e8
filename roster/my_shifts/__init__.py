"""A nurse sees their own published shifts (`month.py`), and when their colleagues work (`colleagues.py`)."""
