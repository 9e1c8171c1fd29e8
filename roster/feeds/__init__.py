"""Private iCal feeds: one of a nurse's own shifts, and one of a whole ward for each of its managers.

Publishing sends nothing to a calendar. The way from a published version to a nurse's calendar is:

1. Publishing stores an `Assignment` for each cell that changed, and marks the old one as replaced.
2. The nurse's calendar asks for its secret address, about once an hour. `views` finds the `Feed` that it names.
3. `nurse` returns the body that it wrote last time, if nothing that the body is made of has changed. Otherwise:
4. `roster.days` gives the nurse's days, and `nurse_changes` says how often each has changed.
5. `nurse_events` decides which events those make, and `ical` writes each as bytes.
6. `views` answers with the body and its ETag, or with "not modified".

`ward` does steps 4 and 5 for a ward's feed. `actions` makes, replaces and ends the addresses.

A calendar knows an event again by its UID, and takes a higher SEQUENCE as a change to it. Both are worked out from
the stored records at each request, so the same records always give the same bytes.
"""
