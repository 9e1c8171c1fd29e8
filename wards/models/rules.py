"""A ward's standing rules. What a rule means is the solver's business: this only stores it."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from solver.parsing import parse_rule
from solver.rules import KINDS, AnyRule
from solver.rules import Rule as AnyKind
from wards.models.nurses import Dated, StaffMember
from wards.models.validation import as_validation_error
from wards.models.wards import Group, Ward


class Rule(Dated):
    ward = models.ForeignKey(Ward, models.PROTECT, related_name="rules", verbose_name=_("ward"))
    name = models.CharField(_("name"), max_length=200, help_text=_("Used in every message about the rule."))
    kind = models.CharField(_("kind"), max_length=16, choices=[(kind, kind) for kind in KINDS])
    parameters = models.JSONField(
        _("parameters"),
        default=dict,
        blank=True,
        help_text=_('The keys of this kind in a ward file, such as {"of": ["N"], "min": 2}.'),
    )
    weight = models.FloatField(
        _("weight"), null=True, blank=True, help_text=_("Leave it empty for a rule that must hold.")
    )
    square = models.BooleanField(_("square each miss"), default=False)
    group = models.ForeignKey(Group, models.PROTECT, null=True, blank=True, verbose_name=_("only for this group"))
    nurses = models.ManyToManyField(StaffMember, blank=True, related_name="rules", verbose_name=_("or these nurses"))
    partner = models.ForeignKey(
        StaffMember, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("second nurse of a pair")
    )
    written_for = models.DateField(
        _("numbers written for the period that holds"),
        null=True,
        blank=True,
        help_text=_("For a count over a whole period: that period keeps the numbers, and others scale them by length."),
    )
    active = models.BooleanField(_("switched on"), default=True)

    class Meta(Dated.Meta):
        verbose_name = _("rule")
        verbose_name_plural = _("rules")
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    @property
    def solver_id(self) -> str:
        return f"rule-{self.pk}"

    def parsed(self, nurses: list[str] | None, codes: list[str]) -> AnyRule:
        """The solver's form of the rule, for these staff numbers. Raises InputError."""
        data: dict[str, Any] = {
            key: getattr(self, key) for key in ("kind", "name", "weight", "square", "since", "until")
        }
        data |= {"id": self.solver_id, "group": self.group.name if self.group else None, "nurses": nurses}
        return parse_rule({**self.parameters, **data}, codes)

    def clean(self) -> None:
        if not isinstance(self.parameters, dict) or AnyKind.model_fields.keys() & self.parameters.keys():
            raise ValidationError({"parameters": _("Give the kind’s own keys in { }. The others have fields here.")})
        if self.kind == "pair" and self.partner is None:
            raise ValidationError({"partner": _("Choose the second nurse of the pair.")})
        if self.kind != "pair" and self.partner is not None:
            raise ValidationError({"partner": _("Only a pair has a second nurse.")})
        if self.ward_id and self.kind:
            codes = ["OFF", *self.ward.shift_types.values_list("code", flat=True)]
            with as_validation_error():
                self.parsed(["first", "second"] if self.partner else None, codes)
