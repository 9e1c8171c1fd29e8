"""Leave and sick calls, and mending the published roster after them.

A sick call, from its form to the nurses' calendars (paths that begin with `roster/` lie outside this package):

1. The form. A manager or deputy names the nurse and the days: `sick_call` in `views/sick_call.py`, with `AbsenceForm`.
2. The record. `mark_absent` in `leave.py` stores those days as approved leave. The published roster is not changed,
   but the nurse's shifts on those days are now *vacated*: they are still published, and will not be worked.
   The absent nurse, who made the call, gets no notice of this.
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
   writes it anew if the nurse's leave or assignments have changed. So from step 2 on the absent nurse's feed shows
   leave, and `without_days_of_leave` hides those shifts; and from step 6 on a stand-in's feed shows the new shift.

Other leave joins that way at step 3. A manager enters it (`views/leave.py`, `leave.py`), or a nurse asks for it and a
manager decides (`views/requests.py`, `requests.py`) after seeing what it would do to the cover (`effect.py`).

`attention.py` finds what is still to be mended, for the home page.
"""
