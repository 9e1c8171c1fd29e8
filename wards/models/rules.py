"""A ward's standing rules. `rule_kinds/` says how each kind reads, and what it asks of the solver."""

from django.db import models
from django.utils.translation import gettext

from wards.models.nurses import DatedRecord, StaffMember
from wards.models.wards import Group, Ward

# A ward file allows a rule no longer name.
NAME_LENGTH = 200
SOURCE_LENGTH = 400


class Rule(DatedRecord):
    """One must or preference of a ward, for all its nurses, for a group, or for the nurses that it names."""

    ward = models.ForeignKey(Ward, models.PROTECT, related_name="rules")
    # Empty if its sentence serves as its name.
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    # The key of its `RuleKind`.
    kind = models.CharField(max_length=16)
    # In the shape that its kind's record gives. For a kind of the ward file these are its keys there, except that
    # "nights" may stand for codes, and "holiday" among days.
    parameters = models.JSONField(default=dict)
    # Empty for a rule that must hold.
    weight = models.FloatField(null=True)
    # Whether a miss costs the weight times the square of its amount.
    square = models.BooleanField(default=False)
    group = models.ForeignKey(Group, models.PROTECT, null=True)
    nurses = models.ManyToManyField(StaffMember, related_name="rules")
    # The second nurse of a pair, or a trainee's preceptor; and who may take that nurse's place.
    partner = models.ForeignKey(StaffMember, models.PROTECT, null=True, related_name="+")
    deputy = models.ForeignKey(StaffMember, models.PROTECT, null=True, related_name="+")
    # For a whole-period count: the period that holds this day keeps the numbers, and others scale them by length.
    written_for = models.DateField(null=True)
    active = models.BooleanField(default=True)
    source = models.CharField(max_length=SOURCE_LENGTH, blank=True)
    # The preset that it was copied from, if any.
    preset = models.CharField(max_length=32, blank=True)
    # For the ward's managers alone. It never enters a name, a ward file, a feed or the audit trail.
    private_note = models.TextField(blank=True)

    class Meta(DatedRecord.Meta):
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name or self.kind

    @property
    def shown_source(self) -> str:
        """Where the rule comes from. A preset's source is in the catalogues, and so in the reader's language."""
        return gettext(self.source) if self.source else ""

    @property
    def solver_id(self) -> str:
        """The id of every rule that this one gives the solver, by which a miss is traced back to it."""
        return f"rule-{self.pk}"
