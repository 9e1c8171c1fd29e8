"""What a process knows of itself, if it is one of a cluster's workers."""

import os
from uuid import UUID

# A cluster gives its processes the id of its `Worker` record in this variable.
WORKER_VARIABLE = "WARDROSTER_WORKER_ID"


def own_worker_id() -> UUID | None:
    """Return the id of the `Worker` that this process belongs to, or None if it is in no cluster."""
    text = os.environ.get(WORKER_VARIABLE)
    return UUID(text) if text else None


def abandon_run() -> None:
    """End this process, if it is a worker, so that its run is recovered like that of any worker that has died."""
    if own_worker_id():
        os._exit(1)
