"""The ids of the rules that the application adds to a ward's own."""

AGENCY_RULE, LEAVE_RULE, OVERLAP_RULE, PAST_RULE = "agency", "leave", "overlap", "past"
PIN_RULE, SHIFTS_RULE, WISH_RULE = "pin", "shifts", "wish"
ASKED_RULE, FLOAT_RULE, STANDING_WISH_RULE = "asked", "float", "standing-wish"

OTHER_WARD_RULE, REGULAR_DAY_RULE = "other-ward", "regular-day"

# The kind of a miss that was found under another ward's rules.
OTHER_WARD = "other ward"
