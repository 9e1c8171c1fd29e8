"""The tasks that the application puts in its queue. They wait there through an upgrade, by dotted path."""

from surface_parts.sample_site import WARD, logged_in, records, sample_site


def read_queued_tasks():
    """Ask for a run and for a mail, and return an entry for each task that is then stored."""
    with sample_site():
        queue = records("django_q.OrmQ")
        queue.all().delete()
        manager = logged_in("manager")
        manager.post(WARD + "2027-03-15/generate/")
        manager.post(WARD + "team/", {"do": "invite", "kind": "deputy", "email": "deputy@example.org"})
        return {
            queued.task["func"]: {"queue": queued.key, "args": queued.task["args"], "kwargs": queued.task["kwargs"]}
            for queued in queue.all()
        }
