"""A nurse's day, as the one account that every page, feed, export and problem is made from.

The plan, leave, duties, memberships and time records are stored apart. `reading.days_of` combines them:

- `day`: what it returns, a `NurseDay` for each nurse and date.
- `stored`: the queries.
- `combining`: which shifts stand, and what is worked.
- `leave_value`: what leave is worth, before it is approved.
- `history`: every cell that was ever published, by which a calendar counts an event's changes.
- `spans`: stretches of time and their paid minutes.

import-linter lets only this package, and the actions that write those records, import their models.
"""
