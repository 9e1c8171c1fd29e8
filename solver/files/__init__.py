"""The files that the solver reads and writes."""
