"""A ward's standing rules. `sentences/` says how each kind reads, and `meanings.py` what it asks of the solver."""

from django.db import models
from django.utils.translation import gettext

from wards.models.nurses import Dated, StaffMember
from wards.models.wards import Group, Ward


class Rule(Dated):
    ward = models.ForeignKey(Ward, models.PROTECT, related_name="rules")
    # Empty if its sentence serves as its name.
    name = models.CharField(max_length=200, blank=True)
    kind = models.CharField(max_length=16)
    # For a kind of the ward file, its keys there. "nights" may stand for codes, and "holiday" among days.
    parameters = models.JSONField(default=dict)
    # Empty for a rule that must hold.
    weight = models.FloatField(null=True)
    square = models.BooleanField(default=False)
    group = models.ForeignKey(Group, models.PROTECT, null=True)
    nurses = models.ManyToManyField(StaffMember, related_name="rules")
    # The second nurse of a pair, or a trainee's preceptor; and who may take her place.
    partner = models.ForeignKey(StaffMember, models.PROTECT, null=True, related_name="+")
    deputy = models.ForeignKey(StaffMember, models.PROTECT, null=True, related_name="+")
    # For a whole-period count: the period that holds this day keeps the numbers, and others scale them by length.
    written_for = models.DateField(null=True)
    active = models.BooleanField(default=True)
    source = models.CharField(max_length=400, blank=True)
    # The preset that it was copied from, if any.
    preset = models.CharField(max_length=32, blank=True)
    # For the ward's managers alone. It never enters a name, a ward file, a feed or the audit trail.
    private_note = models.TextField(blank=True)

    class Meta(Dated.Meta):
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name or self.kind

    @property
    def shown_source(self) -> str:
        """A preset's is in the catalogues."""
        return gettext(self.source) if self.source else ""

    @property
    def solver_id(self) -> str:
        return f"rule-{self.pk}"
