"""When the search finds no legal roster: an exact model of the hard rules in CP-SAT, and what can be learnt from it."""
