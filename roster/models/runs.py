"""Runs of the solver, and the workers that carry them out."""

from datetime import timedelta

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import TypeAdapter

from roster.models.rosters import Roster, Version
from solver import Explanation
from wards.models import User

EXPLANATION: TypeAdapter[Explanation | None] = TypeAdapter(Explanation | None)
HEARTBEAT = timedelta(seconds=2)
WORKER_SILENCE = 5 * HEARTBEAT
_ACTIVE = models.Q(state__in=["queued", "running"])


class RunQuerySet(models.QuerySet["Run"]):
    def active(self) -> "RunQuerySet":
        return self.filter(_ACTIVE)

    def plans(self) -> "RunQuerySet":
        return self.filter(purpose=Run.Purpose.PLAN)

    def repairs(self) -> "RunQuerySet":
        return self.filter(purpose=Run.Purpose.REPAIR)

    def brief(self) -> "RunQuerySet":
        return self.defer("ward_file", "result", "trace", "filled")


class Run(models.Model):
    """The truth about a run. The queue may deliver its task twice, or never."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    class Purpose(models.TextChoices):
        PLAN = "plan"
        REPAIR = "repair"
        INQUIRY = "inquiry"

    roster = models.ForeignKey(Roster, models.PROTECT, related_name="runs")
    purpose = models.CharField(max_length=16, choices=Purpose, default=Purpose.PLAN)
    state = models.CharField(max_length=16, choices=State, default=State.QUEUED, db_index=True)
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)
    seconds = models.FloatField()
    seed = models.PositiveIntegerField()
    # The roster's revision when the run was asked for.
    revision = models.PositiveIntegerField()
    # If it only fills the draft's empty cells: the others, as the days of the period by each nurse's UUID.
    filled = models.JSONField(null=True)
    # It is only for comparing with the draft, which it leaves alone.
    is_for_comparing = models.BooleanField(default=False)
    # It mends what the draft breaks, by changing the fewest cells.
    is_mending_draft = models.BooleanField(default=False)
    # What a repair or an inquiry starts from. Neither touches the draft.
    version = models.ForeignKey(Version, models.PROTECT, null=True, related_name="+")

    attempts = models.PositiveSmallIntegerField(default=0)
    # While it waits, when its task was last sent; while it runs, the worker's last sign of life.
    heartbeat = models.DateTimeField(default=timezone.now)
    percent = models.PositiveSmallIntegerField(default=0)
    stage = models.CharField(max_length=16, blank=True)
    # Of the best roster so far, and in the end of the result.
    legal = models.BooleanField(default=False)
    cost = models.FloatField(null=True)
    bound = models.FloatField(null=True)
    # Whether it was proved that no repair changes fewer cells.
    is_fewest = models.BooleanField(default=False)

    ward_file = models.TextField(blank=True)
    # Each nurse's codes, by her UUID.
    result = models.JSONField(default=dict)
    stages = models.JSONField(default=list)
    trace = models.JSONField(default=list)
    # The bound is then over the rosters that also get through the days ahead.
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
        return reverse("run", args=[self.pk])

    @property
    def explanation(self) -> Explanation | None:
        return EXPLANATION.validate_python(self.explanation_data)

    @property
    def fault(self) -> str:
        """Its error, in the reader's language if it is a fixed one."""
        return gettext(self.error) if self.error else ""

    @property
    def is_active(self) -> bool:
        return self.state in (Run.State.QUEUED, Run.State.RUNNING)


class WorkerQuerySet(models.QuerySet["Worker"]):
    def alive(self) -> "WorkerQuerySet":
        return self.filter(stopping=False, heartbeat__gt=timezone.now() - WORKER_SILENCE)


class Worker(models.Model):
    """A queue worker's sign of life, kept in the database so that every machine sees it."""

    id = models.UUIDField(primary_key=True)
    # The `serve` command that started it, if one did.
    server = models.CharField(max_length=64, blank=True)
    heartbeat = models.DateTimeField()
    stopping = models.BooleanField(default=False)

    objects = WorkerQuerySet.as_manager()

    def __str__(self) -> str:
        return str(self.id)
