"""Runs of the solver, and the workers that carry them out."""

import os
from datetime import timedelta
from uuid import UUID

from django.db import models
from django.db.models.functions import Now
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import TypeAdapter

from roster.models.rosters import Roster, Version
from solver import Explanation
from wards.models import User

# Turns the solver's explanation into the JSON that a run stores, and back.
EXPLANATION_ADAPTER: TypeAdapter[Explanation | None] = TypeAdapter(Explanation | None)
# How often a worker gives a sign of life.
HEARTBEAT = timedelta(seconds=1)
# A worker that has missed this many in a row counts as gone.
SILENT_BEATS = 10
# A cluster gives its processes the id of its `Worker` in this variable.
WORKER_VARIABLE = "WARDROSTER_WORKER_ID"
_ACTIVE_STATES = ["queued", "running"]
_ACTIVE = models.Q(state__in=_ACTIVE_STATES)


class Queue(models.TextChoices):
    """django-q2's named queues. Each has workers of its own, so that none waits for another."""

    RUNS = "wardroster", _("Rosters and “why not” questions")
    URGENT = "urgent", _("Repairs")
    MAIL = "mail", _("Mail, pushes and chores")


class RunQuerySet(models.QuerySet["Run"]):
    """Filters for runs, by their state and purpose."""

    def active(self) -> "RunQuerySet":
        """Return the runs that are queued or running."""
        return self.filter(_ACTIVE)

    def plans(self) -> "RunQuerySet":
        """Return the runs whose result is meant for a draft, or for comparing with one."""
        return self.filter(purpose=Run.Purpose.PLAN)

    def repairs(self) -> "RunQuerySet":
        """Return the runs that look for a repair of a published version."""
        return self.filter(purpose=Run.Purpose.REPAIR)

    def in_queue(self, queue: Queue) -> "RunQuerySet":
        """Return the runs that go to that queue. Every repair is urgent, of a published roster or of a draft."""
        is_urgent = models.Q(purpose=Run.Purpose.REPAIR) | models.Q(is_mending_draft=True)
        if queue == Queue.URGENT:
            return self.filter(is_urgent)
        if queue == Queue.RUNS:
            return self.exclude(is_urgent)
        return self.none()

    def without_listed_worker(self) -> "RunQuerySet":
        """Return the runs that no worker on the list has claimed."""
        return self.filter(~models.Exists(Worker.objects.filter(pk=models.OuterRef("worker_id"))))

    def without_large_fields(self) -> "RunQuerySet":
        """Return the runs without loading their large fields, for lists and for showing progress."""
        return self.defer("ward_file", "result", "trace", "filled")


class Run(models.Model):
    """One job for the solver on one roster: what was asked for, how far it has got, and its result.

    This row is the truth about the run, since the queue may deliver its task twice, or never.
    """

    class State(models.TextChoices):
        """How far the run has got."""

        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    class Purpose(models.TextChoices):
        """What the run is to do: plan a draft, repair a published version, or find out why a wish was not met."""

        PLAN = "plan"
        REPAIR = "repair"
        INQUIRY = "inquiry"

    roster = models.ForeignKey(Roster, models.PROTECT, related_name="runs")
    purpose = models.CharField(max_length=16, choices=Purpose, default=Purpose.PLAN)
    state = models.CharField(max_length=16, choices=State, default=State.QUEUED, db_index=True)
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)
    # How long the solver may search.
    seconds = models.FloatField()
    seed = models.PositiveIntegerField()
    # The roster's revision when the run was asked for.
    revision = models.PositiveIntegerField()
    # If it only fills the draft's empty cells: those that were filled, as days of the period by each nurse's UUID.
    filled = models.JSONField(null=True)
    # It is only for comparing with the draft, which it leaves alone.
    is_for_comparing = models.BooleanField(default=False)
    # It mends what the draft breaks, by changing the fewest cells.
    is_mending_draft = models.BooleanField(default=False)
    # What a repair or an inquiry starts from. Neither touches the draft.
    version = models.ForeignKey(Version, models.PROTECT, null=True, related_name="+")

    # How often a worker has begun it.
    attempts = models.PositiveSmallIntegerField(default=0)
    # The `Worker` that began it last. It is no foreign key, since that record goes with its process.
    worker_id = models.UUIDField(null=True)
    percent = models.PositiveSmallIntegerField(default=0)
    stage = models.CharField(max_length=16, blank=True)
    # These describe the best roster so far, and in the end the result.
    legal = models.BooleanField(default=False)
    cost = models.FloatField(null=True)
    # No roster can cost less than this, if the solver has proved such a bound.
    bound = models.FloatField(null=True)
    # Whether it was proved that no repair changes fewer cells.
    is_fewest = models.BooleanField(default=False)

    # The problem that the solver was given, as the text of a ward file.
    ward_file = models.TextField(blank=True)
    # Each nurse's codes, by the nurse's UUID.
    result = models.JSONField(default=dict)
    # What each of the solver's stages did, and how the cost fell over time.
    stages = models.JSONField(default=list)
    trace = models.JSONField(default=list)
    # Whether the solver looked past the period's end. The bound is then over the rosters that also get through the
    # days ahead.
    looked_ahead = models.BooleanField(default=False)
    lookahead_dropped = models.BooleanField(default=False)
    lookahead_impossible = models.BooleanField(default=False)
    # The solver's Explanation, if it proved that no legal roster exists. Its rule numbers are the ward file's.
    explanation_data = models.JSONField(null=True)
    # The draft, leave or rules changed meanwhile, so the result waits for the manager's word.
    offered = models.BooleanField(default=False)
    error = models.TextField(blank=True)

    objects = RunQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                "roster", "purpose", condition=_ACTIVE & ~models.Q(purpose="inquiry"), name="one_active_run_a_roster"
            )
        ]

    def __str__(self) -> str:
        return f"{self.roster} ({self.pk})"

    def get_absolute_url(self) -> str:
        """Return the address of the run's details page."""
        return reverse("run", args=[self.pk])

    @property
    def explanation(self) -> Explanation | None:
        """Why no legal roster exists, or None if the solver has not proved that."""
        return EXPLANATION_ADAPTER.validate_python(self.explanation_data)

    @property
    def error_text(self) -> str:
        """The run's error, or "" if it has none. A message that the catalogues hold is in the reader's language."""
        return gettext(self.error) if self.error else ""

    @property
    def queue(self) -> Queue:
        """The queue that this stored run goes to."""
        is_urgent = Run.objects.filter(pk=self.pk).in_queue(Queue.URGENT).exists()
        return Queue.URGENT if is_urgent else Queue.RUNS

    @property
    def has_worker(self) -> bool:
        """Whether a worker is alive that could carry this run out."""
        return Worker.objects.alive().filter(queue=self.queue).exists()

    @property
    def is_active(self) -> bool:
        """Whether the run is queued or running."""
        return self.state in _ACTIVE_STATES


class WorkerQuerySet(models.QuerySet["Worker"]):
    """Filters for the queue's workers."""

    def alive(self) -> "WorkerQuerySet":
        """Return the workers that have lately given a sign of life, for showing to people. No run depends on this."""
        silence = SILENT_BEATS * HEARTBEAT
        # The database's clock is the same for every machine. A sign from its future is from before it was put back.
        return self.filter(heartbeat__gt=Now() - silence, heartbeat__lt=Now() + silence)


class Worker(models.Model):
    """The sign of life of one queue's cluster on one machine, kept in the database so that every machine sees it."""

    id = models.UUIDField(primary_key=True)
    queue = models.CharField(max_length=16, choices=Queue, default=Queue.RUNS)
    # The `serve` command that started it, if one did.
    server = models.CharField(max_length=64, blank=True)
    # How many signs of life it has given, and when it gave the last.
    beats = models.PositiveBigIntegerField(default=0)
    heartbeat = models.DateTimeField()

    objects = WorkerQuerySet.as_manager()

    def __str__(self) -> str:
        return str(self.id)


def own_worker_id() -> UUID | None:
    """Return the id of the `Worker` that this process belongs to, or None if it is in no cluster."""
    text = os.environ.get(WORKER_VARIABLE)
    return UUID(text) if text else None


def is_struck_off() -> bool:
    """Return whether this process is a worker that is not on the list. Whatever it claimed would count as lost."""
    worker_id = own_worker_id()
    return worker_id is not None and not Worker.objects.filter(pk=worker_id).exists()
