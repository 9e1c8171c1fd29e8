"""The form for one rule: its sentence, with a field in each slot."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from wards.fields import NOTE_LENGTH, DayField, ReasonField
from wards.meanings import Meanings
from wards.models import Rule, StaffMember, Standing
from wards.models.rules import NAME_LENGTH, SOURCE_LENGTH
from wards.models.validation import as_validation_error
from wards.names import NameCheckingForm
from wards.parameters import REWARD, counts_minutes
from wards.priorities import WEIGHTS, Priority, priority_of, weight_per_minute
from wards.public_holidays import Holidays
from wards.rule_kinds import kind_of
from wards.rule_kinds.sentence import PLACEHOLDER
from wards.sentences.people import PeopleFields
from wards.sentences.text import shown_parameters
from wards.slots.base import Frame, SlotError, SlotField, Text
from wards.words import WardWords

# The form's fields that go into the rule's fields of the same names. A form has some of them.
_COPIED_FIELDS = ("since", "until", "name", "source", "private_note")


@dataclass(frozen=True)
class SentencePart:
    """One part of a line of the form: either some words, or a field in its frame."""

    text: str = ""
    field: forms.BoundField | None = None
    frame: Frame | None = None


def _unit_weight(rule: Rule) -> float:
    """Return what a weight of 1 for each shift is, in the unit that the rule counts."""
    return weight_per_minute(1, square=rule.square) if counts_minutes(rule.parameters) else 1


def priority_of_rule(rule: Rule) -> Priority:
    """Return the word for a stored rule's weight, whether the rule counts shifts or minutes."""
    if rule.weight is None:
        return Priority.MUST
    return priority_of(rule.weight / _unit_weight(rule))


def change_date_fields(rule: Rule, first_unpublished: date | None) -> dict[str, forms.Field]:
    """Return the field for the day of a change to a stored rule, or none if the rule has judged no published day."""
    if first_unpublished is None or not rule.overlaps(None, first_unpublished - timedelta(1)):
        return {}
    advice = _advice_on_earlier_days(first_unpublished)
    field = DayField(label=_("The change applies from"), required=False, initial=first_unpublished, help_text=advice)
    return {"changed_from": field}


def _advice_on_earlier_days(first_unpublished: date) -> str:
    advice = _("The first unpublished day is %s. An earlier day judges published rosters again.")
    return advice % date_format(first_unpublished)


class RuleForm(NameCheckingForm, forms.Form):
    """The form for a new or stored rule. Once it is valid, `rule` and `nurses` are what to store."""

    def __init__(
        self, rule: Rule, data: QueryDict | None = None, *, who: str = "", first_unpublished: date | None = None
    ) -> None:
        """Work on a copy of the rule. `who` is the nurse to suggest, as the form names one: "nurse-7"."""
        super().__init__(data)
        self.rule = copy(rule)
        self.kind = kind_of(rule)
        self._words = WardWords(rule.ward)
        self._people = PeopleFields(self.rule, self._words)
        self._initial_parameters = shown_parameters(rule) if rule.pk else self.kind.example
        self._initial_priority = priority_of_rule(rule) if rule.pk else self.kind.priority
        self._fields_by_placeholder = self._sentence_fields(who)
        for slot_fields in self._fields_by_placeholder.values():
            for slot_field in slot_fields:
                # A field within a sentence has no label to be seen.
                slot_field.field.widget.attrs["aria-label"] = slot_field.field.label
                self.fields[slot_field.name] = slot_field.field
        self._fields_below = {
            **self._priority_field(),
            **self._standing_field(),
            **self._date_fields(first_unpublished),
            **self._note_fields(),
            **self._reason_field(),
        }
        self.fields |= self._fields_below
        # A form that was opened before the rule was divided still sends this.
        self.fields.setdefault("changed_from", DayField(required=False))

    def _sentence_fields(self, who: str) -> dict[str, list[SlotField]]:
        """Return the fields that take the place of each placeholder."""
        fields = {
            placeholder: slot.fields(self._initial_parameters, self._words)
            for placeholder, slot in self.kind.sentence.slots.items()
        }
        for person in self._people.fields(who):
            fields[person.name] = [person]
        return fields

    def _priority_field(self) -> dict[str, forms.Field]:
        priorities = [
            (value, label)
            for value, label in Priority.choices
            if (self.kind.may_be_must if value == Priority.MUST else not self.kind.is_measured)
        ]
        priority = forms.ChoiceField(
            label=_("Priority"),
            choices=priorities,
            initial=self._initial_priority,
            help_text=_("A must always holds. The others are weighed against each other."),
        )
        return {"priority": priority}

    def _standing_field(self) -> dict[str, forms.Field]:
        """Return the choice of standing. A preset's law has its own, and a private rule has no exceptions anyway."""
        rule = self.rule
        if (rule.preset and rule.is_law) or self.kind.is_private or not self.kind.may_be_must:
            return {}
        standings = list(Standing) if self.kind.may_allow_consent else [Standing.CUSTOM, Standing.LAW]
        standing = forms.ChoiceField(
            label=_("Standing"),
            choices=[(standing.value, standing.label) for standing in standings],
            initial=rule.standing,
            required=False,
            help_text=_("You can agree an exception only to a rule that is the ward’s own."),
        )
        return {"standing": standing}

    def _date_fields(self, first_unpublished: date | None) -> dict[str, forms.Field]:
        """Return the rule's dates; and for a stored rule that judges published days, the date of the change."""
        rule = self.rule
        since = DayField(
            label=_("First day"), required=False, initial=rule.since, help_text=_("Empty for no first day.")
        )
        until = DayField(label=_("Last day"), required=False, initial=rule.until, help_text=_("Empty for no last day."))
        fields: dict[str, forms.Field] = {"since": since, "until": until}
        if rule.pk:
            return fields | change_date_fields(rule, first_unpublished)
        if first_unpublished:
            since.initial = first_unpublished
            since.help_text = _advice_on_earlier_days(first_unpublished)
        return fields

    def _reason_field(self) -> dict[str, forms.Field]:
        if not (self.rule.pk and self.rule.is_law):
            return {}
        return {"reason": ReasonField(label=_("Reason for the change"))}

    def _note_fields(self) -> dict[str, forms.Field]:
        """Return a name and a source. A private rule has a private note instead, since messages show a name."""
        rule = self.rule
        if self.kind.is_private:
            note = forms.CharField(
                label=_("Private note"), required=False, max_length=NOTE_LENGTH, initial=rule.private_note
            )
            return {"private_note": note}
        name = forms.CharField(
            label=_("Short name"),
            required=False,
            max_length=NAME_LENGTH,
            initial=rule.name,
            help_text=_("Messages use it. Leave it empty to use the sentence."),
        )
        source = forms.CharField(label=_("Source"), required=False, max_length=SOURCE_LENGTH, initial=rule.source)
        return {"name": name, "source": source}

    @property
    def nurses(self) -> list[StaffMember]:
        """The staff members whom the rule names, apart from its partner and deputy."""
        return self._people.nurses

    @property
    def sentence_lines(self) -> list[list[SentencePart]]:
        """The sentence, after a line that asks whom it is for if it does not say so itself."""
        sentence = self.kind.sentence
        if sentence.says_whom or self.kind.is_for_whole_ward:
            return [self._line(sentence.template)]
        return [self._line(_("For %(who)s:")), self._line(sentence.template)]

    @property
    def clause_lines(self) -> list[list[SentencePart]]:
        """A line for each clause that the rule may add."""
        lines = [self._line(clause) for clause in self.kind.sentence.clauses]
        return [line for line in lines if any(part.field is not None for part in line)]

    @property
    def other_fields(self) -> list[forms.BoundField]:
        """The fields below the sentence and its clauses."""
        return [self[name] for name in self._fields_below]

    def _line(self, template: Text) -> list[SentencePart]:
        """Return a template's words, with fields in place of its placeholders."""
        parts = []
        # Splitting gives words and placeholders' names by turns, and begins with words.
        for position, text in enumerate(PLACEHOLDER.split(str(template))):
            is_placeholder = position % 2 == 1
            if is_placeholder:
                for slot_field in self._fields_by_placeholder[text]:
                    parts.append(SentencePart(field=self[slot_field.name], frame=slot_field.frame))
            elif text.strip():
                parts.append(SentencePart(text=text.strip()))
        return parts

    def clean(self) -> dict[str, Any]:
        """Once every field is valid, fill in the rule, and refuse one that its kind or the solver would not take."""
        cleaned_data = self.cleaned_data
        since = cleaned_data.get("since")
        until = cleaned_data.get("until")
        if since and until and until < since:
            self.add_error("until", _("The last day is before the first."))
        if self.errors:
            return cleaned_data
        try:
            self._fill_in_rule(cleaned_data)
            self.kind.check(self.rule)
        except SlotError as error:
            self.add_error(error.field, str(error))
        else:
            self._check_with_solver()
        return cleaned_data

    def _fill_in_rule(self, cleaned_data: Mapping[str, Any]) -> None:
        # A ward file may give a preference that is law, and that can be saved again.
        was_preferred_law = self.rule.standing == Standing.LAW and self._initial_priority != Priority.MUST
        self._people.read(cleaned_data)
        self._read_parameters_and_weight(cleaned_data)
        for name in _COPIED_FIELDS:
            if name in cleaned_data:
                setattr(self.rule, name, cleaned_data[name])
        self.rule.standing = cleaned_data.get("standing") or self.rule.standing
        if cleaned_data.get("standing") == Standing.LAW and self.rule.weight is not None and not was_preferred_law:
            raise SlotError("priority", _("A rule of law is a must."))

    def _read_parameters_and_weight(self, cleaned_data: Mapping[str, Any]) -> None:
        """Set the rule's parameters and weight. A parameter that no slot shows stays as it is."""
        rule = self.rule
        parameters = dict(self._initial_parameters)
        for slot in self.kind.sentence.slots.values():
            parameters.update(slot.read(cleaned_data))
        is_reward = parameters.pop(REWARD, False)
        if is_reward and cleaned_data["priority"] == Priority.MUST:
            raise SlotError("priority", _("Something that is encouraged cannot be a must."))

        # The new parameters may count in another unit, so the old weight is read before they are set.
        weight = self._weight_per_shift(cleaned_data["priority"])
        rule.parameters = {key: value for key, value in parameters.items() if value is not None}
        if weight:
            sign = -1 if is_reward else 1
            weight = sign * weight * _unit_weight(rule)
        rule.weight = weight

    def _weight_per_shift(self, priority: str) -> float | None:
        """Return the priority's weight. A weight from a ward file stays as it is for as long as its word does."""
        rule = self.rule
        if rule.pk and rule.weight is not None and priority == self._initial_priority:
            return abs(rule.weight) / _unit_weight(rule)
        return WEIGHTS[priority]

    def _check_with_solver(self) -> None:
        """Raise the solver's complaint about the rule, if it has one, as an error of the whole form."""
        rule = self.rule
        ward = rule.ward
        numbers = [staff.number for staff in (*self.nurses, rule.partner, rule.deputy) if staff]
        with as_validation_error():
            meanings = Meanings(self._words.shift_types, Holidays(ward), ward.period_of(ward.today()))
            meanings.solver_rules_for(rule, "", numbers or None)
