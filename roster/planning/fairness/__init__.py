"""The fairness record: writing it when a roster is published, and its charts."""
