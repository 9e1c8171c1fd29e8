"""The largest input the solver accepts. docs/ward-file.md lists these for users."""

FILE_BYTES = 10_000_000
NURSES = 500
SHIFTS = 40
RULES = 50_000

# In a whole file. Memory goes by these and not by bytes: the two bytes of "{}" become hundreds once they are parsed.
VALUES = 1_000_000
OBJECTS = 150_000
KEYS_IN_ALL = 600_000
# Of a roster file or a benchmark instance.
LINES = 100_000
# Of one object. No record has half as many.
KEYS = 100

# The annealer holds a nurse's days in two 63-bit words, so these two may add up to 126 at most.
DAYS = 112
LOOKAHEAD_DAYS = 14

# How far history, the future, a window or a run may reach beyond the period.
REACH_DAYS = 366
# For the kinds whose work grows with the square of their window.
SHORT_REACH_DAYS = 14

# The most that a rule's `pattern`, `hours` and `rank` may be, and any other number.
PATTERN_STEPS = 31
REST_HOURS = 336
RANK = 100
NUMBER = 1_000_000

# The longest code, id or group, and name, in characters.
CODE_LENGTH = 16
LABEL_LENGTH = 64
TEXT_LENGTH = 200

# A few rules over many nurses and windows can be as much work as many rules: see BaseRule.checks.
CHECKS = 500_000

FIRST_YEAR = 1971
LAST_YEAR = 2200

# What one call of `solve` may ask for.
SECONDS = 3600
THREADS = 64
