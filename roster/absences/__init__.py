"""Leave, duties and sick calls, and mending the published roster after them.

A sick call, from its form to the nurses' calendars (paths that begin with `roster/` lie outside this package):

1. The form. A manager or deputy names the nurse and the days: `sick_call` in `views/sick_call.py`.
2. The record. `mark_absent` in `sick_calls.py` stores those days as approved leave. The published roster is not
   changed, but `roster/days/` now finds the nurse's shifts on those days *lost*. `changing_days` in
   `roster/planning/publishing/consequences.py` tells the nurse, and lets lapse what needed those shifts.
3. The search. `lead_into_repair` in `views/mend.py` queues a run for each roster in which the nurse had a shift. A
   worker looks for the repair that changes least, in `roster/planning/runs/repair.py`.
4. The choice. `mend` in `views/mend.py` offers that repair, and beside it the stand-ins whom `stand_ins.py` ranks for
   each gap. What has been chosen is kept in the page's address, and not stored.
5. The review. `review_repair` in `views/mend.py` shows whom the change affects, as `previews.py` words it.
6. The new version. `publish_repair` in `repairs.py` checks the change once more, and hands it to `publish_cells` in
   `roster/planning/publishing/versions.py`. That stores the new assignments, and `roster/notices/versions.py` tells
   each nurse whose shifts have changed. The manager goes on to the next roster that the absence reaches, if there is
   one, and otherwise to "Who has seen the changes" (`roster/inbox/views.py`).
7. The calendars. Nothing is sent to them. When one fetches its feed (`roster/feeds/views.py`), `roster/feeds/nurse.py`
   writes it anew if the nurse's days have changed. So from step 2 on the absent nurse's feed shows leave in place of
   those shifts, and from step 6 on a stand-in's feed shows the new shift.

Other leave and duties join that way at step 3. A manager enters or changes them (`leave.py`), or decides on a nurse's
request (`requests.py`, `cancellations.py`). `entries.py` refuses what cannot be, and `outlook.py` and `effect.py` show
beforehand what it would do.

`gaps.py` finds a roster's gaps, and `attention.py` what else the home page shows as still to be mended.
"""
