"""Leave and sick calls, and mending the published roster after them.

A sick call, from its form to the nurses' calendars (paths that begin with `roster/` lie outside this package):

1. The form. A manager or deputy names the nurse and the days: `sick_call` in `views/sick_call.py`, with `AbsenceForm`.
2. The record. `mark_absent` in `leave.py` stores those days as approved leave. The published roster is not changed,
   but the nurse's shifts on those days are now *vacated*: they are still published, and will not be worked.
3. The search. `lead_into_repair` in `views/mend.py` queues a run for each roster in which the nurse had a shift. A
   worker looks for the repair that changes least, in `roster/planning/runs/repair.py`.
4. The choice. `mend` in `views/mend.py` offers that repair, and beside it the stand-ins whom `stand_ins.py` ranks for
   each gap. What has been chosen is kept in the page's address, and not stored.
5. The review. `review_repair` in `views/mend.py` shows whom the change affects, as `previews.py` words it.
6. The new version. `publish_repair` in `repairs.py` checks the change once more, and hands it to `publish_cells` in
   `roster/planning/publishing/versions.py`. That stores the new assignments, and `roster/notices/versions.py` tells
   each nurse whose shifts have changed.
7. The calendars. Nothing is sent to them: `roster/feeds/nurse.py` reads a nurse's leave and assignments whenever a
   calendar fetches the feed. So the absent nurse's feed shows leave in place of those shifts from step 2 on, and a
   stand-in's feed shows the new shift from step 6 on.

Other leave joins that way at step 3. A manager enters it (`views/leave.py`, `leave.py`), or a nurse asks for it and a
manager decides (`views/requests.py`, `requests.py`) after seeing what it would do to the cover (`effect.py`).

`attention.py` finds what is still to be mended, for the home page.
"""
