"""The form for one rule: its sentence, with a field in each slot."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from wards.fields import DayField
from wards.meanings import Meanings
from wards.models import Rule, StaffMember
from wards.models.validation import as_validation_error
from wards.priorities import WEIGHTS, Priority, per_minute, priority_of
from wards.public_holidays import Holidays
from wards.rule_kinds import PLACEHOLDER, SENTENCES
from wards.sentences.text import shown_parameters
from wards.slots import Data, Fields, Frame, SlotError, Text, frame_of
from wards.words import Words

_EVERYONE, _SAME = "", "same"
_NOTE_LENGTH = 2000


@dataclass(frozen=True)
class Piece:
    """Words, or a field, of a sentence."""

    text: str = ""
    field: forms.BoundField | None = None
    frame: Frame | None = None


def unit_weight(rule: Rule) -> float:
    """What a weight of 1 for each shift is, in the unit that the rule counts."""
    return per_minute(1, square=rule.square) if rule.parameters.get("unit") == "minutes" else 1


def priority_of_rule(rule: Rule) -> Priority:
    return priority_of(rule.weight and rule.weight / unit_weight(rule))


class RuleForm(forms.Form):
    """Once valid, `rule` and `nurses` are what to store."""

    def __init__(self, rule: Rule, data: Any = None, *, who: str = "") -> None:
        super().__init__(data)
        self.rule, self.sentence, self._words = copy(rule), SENTENCES[rule.kind], Words(rule.ward)
        self.nurses: list[StaffMember] = list(rule.nurses.all()) if rule.pk else []
        self._parameters = shown_parameters(rule) if rule.pk else dict(self.sentence.example)
        self._priority = priority_of_rule(rule) if rule.pk else self.sentence.priority
        self._slot_fields = {
            key: slot.fields(self._parameters, self._words) for key, slot in self.sentence.slots.items()
        }
        self._slot_fields |= {name: {name: field} for name, field in self._people_fields(who).items()}
        for fields in self._slot_fields.values():
            self.fields |= fields
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label
        self.fields |= self._common_fields()

    def _people_fields(self, who: str) -> Fields:
        rule, today = self.rule, self.rule.ward.today()
        involved = {*self.nurses, rule.partner, rule.deputy}
        staff = [
            (f"nurse-{each.pk}", each.nurse.name)
            for each in self._words.staff
            if each in involved or any(dates.overlaps(today, None) for dates in each.memberships.all())
        ]
        named = f"nurse-{self.nurses[0].pk}" if self.nurses else who
        if "nurse" in self.sentence.placeholders:
            choices = [("", _("choose…")), *staff]
            return {
                "nurse": forms.ChoiceField(label=_("Nurse"), choices=choices, initial=named),
                "partner": forms.ChoiceField(
                    label=_("Second nurse"), choices=choices, initial=f"nurse-{rule.partner_id}"
                ),
                "deputy": forms.ChoiceField(
                    label=_("Deputy"),
                    choices=[("", _("nobody")), *staff],
                    initial=f"nurse-{rule.deputy_id}",
                    required=False,
                ),
            }
        groups = [
            (f"group-{each.pk}", each.name) for each in self._words.groups if not each.retired or each == rule.group
        ]
        everyone = _("nurses") if rule.kind == "cover" else _("all nurses")
        several = [(_SAME, _("the %s nurses that it names") % len(self.nurses))] if self.nurses[1:] else []
        options = [(_EVERYONE, everyone), *several, (_("A group"), groups), (_("One nurse"), staff)]
        initial = f"group-{rule.group_id}" if rule.group_id else _SAME if several else named
        return {"who": forms.ChoiceField(label=_("Whom it concerns"), choices=options, initial=initial, required=False)}

    def _common_fields(self) -> Fields:
        rule, is_private = self.rule, self.sentence.is_private
        priorities = [choice for choice in Priority.choices if self.sentence.may_be_must or choice[0] != Priority.MUST]
        fields: Fields = {
            "priority": forms.ChoiceField(
                label=_("Priority"),
                choices=priorities,
                initial=self._priority,
                help_text=_("A must always holds. The others are weighed against each other."),
            ),
            "since": DayField(
                label=_("First day"), required=False, initial=rule.since, help_text=_("Empty for no first day.")
            ),
            "until": DayField(
                label=_("Last day"), required=False, initial=rule.until, help_text=_("Empty for no last day.")
            ),
        }
        if is_private:
            note = forms.CharField(
                label=_("Private note"), required=False, max_length=_NOTE_LENGTH, initial=rule.private_note
            )
            return {**fields, "private_note": note}
        help_text = _("Messages use it. Leave it empty to use the sentence.")
        return {
            **fields,
            "name": forms.CharField(
                label=_("Short name"), required=False, max_length=200, initial=rule.name, help_text=help_text
            ),
            "source": forms.CharField(label=_("Source"), required=False, max_length=400, initial=rule.source),
        }

    @property
    def sentence_lines(self) -> list[list[Piece]]:
        is_said = self.sentence.placeholders & {"who", "nurse"}
        templates = [*([] if is_said else [_("For %(who)s:")]), self.sentence.template]
        return [list(self._pieces(template)) for template in templates]

    @property
    def clause_lines(self) -> list[list[Piece]]:
        return [list(self._pieces(clause)) for clause in self.sentence.clauses]

    @property
    def other_fields(self) -> list[forms.BoundField]:
        in_sentence = {name for fields in self._slot_fields.values() for name in fields}
        return [field for field in self if field.name not in in_sentence]

    def _pieces(self, template: Text) -> Iterator[Piece]:
        for position, part in enumerate(PLACEHOLDER.split(str(template))):
            if position % 2:
                yield from (
                    Piece(field=self[name], frame=frame_of(field)) for name, field in self._slot_fields[part].items()
                )
            elif part.strip():
                yield Piece(part.strip())

    def clean(self) -> Data:
        data = self.cleaned_data
        if data.get("since") and data.get("until") and data["until"] < data["since"]:
            self.add_error("until", _("The last day is before the first."))
        if not self.errors:
            try:
                self._read_people(data)
                self._read_parameters(data)
            except SlotError as error:
                self.add_error(error.field, str(error))
            else:
                for key in data.keys() & {"since", "until", "name", "source", "private_note"}:
                    setattr(self.rule, key, data[key])
                self._try_meaning()
        return data

    def _read_people(self, data: Data) -> None:
        staff = {f"nurse-{each.pk}": each for each in self._words.staff}
        if "nurse" in data:
            for field, others in (("partner", ["nurse"]), ("deputy", ["nurse", "partner"])):
                if data[field] in (data[other] for other in others):
                    raise SlotError(field, _("Choose another nurse here."))
            if data["deputy"] and data.get("apart") == str(True):
                raise SlotError("deputy", _("Keeping her apart from a third nurse takes a rule of its own."))
            self.nurses = [staff[data["nurse"]]]
            self.rule.partner, self.rule.deputy = staff[data["partner"]], staff.get(data["deputy"])
        elif data["who"] != _SAME:
            if self.sentence.is_private and data["who"] not in staff:
                raise SlotError("who", _("Choose the nurse."))
            self.nurses = [staff[data["who"]]] if data["who"] in staff else []
            self.rule.group = next((each for each in self._words.groups if data["who"] == f"group-{each.pk}"), None)

    def _read_parameters(self, data: Data) -> None:
        rule, parameters = self.rule, dict(self._parameters)
        for slot in self.sentence.slots.values():
            parameters |= slot.read(data)
        rewards = parameters.pop("reward", False)
        if rewards and data["priority"] == Priority.MUST:
            raise SlotError("priority", _("Something that is encouraged cannot be a must."))
        if rule.kind == "labels" and parameters["cycle"] % parameters["every"]:
            raise SlotError("cycle", _("The cycle must be a whole number of the shorter blocks."))
        # A weight from a ward file stays as it is for as long as its word does.
        keeps_weight = rule.pk and rule.weight is not None and data["priority"] == self._priority
        weight = abs(rule.weight or 0) / unit_weight(rule) if keeps_weight else WEIGHTS[data["priority"]]
        rule.parameters = {key: value for key, value in parameters.items() if value is not None}
        rule.weight = weight and (-1 if rewards else 1) * weight * unit_weight(rule)

    def _try_meaning(self) -> None:
        ward = self.rule.ward
        named = [staff.number for staff in (*self.nurses, self.rule.partner, self.rule.deputy) if staff]
        with as_validation_error():
            Meanings(self._words.shift_types, Holidays(ward), ward.period_of(ward.today())).of(
                self.rule, "", named or None
            )
