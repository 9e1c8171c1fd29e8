"""Hold what people type into forms to the rule for names, which is the solver's `check_name`."""

from django import forms

from solver.toolkit import check_name
from wards.models.validation import as_validation_error


def validate_name(name: str) -> None:
    """Refuse a name that holds a control character, or that is blank to the eye."""
    with as_validation_error():
        check_name(name)


class NameCheckingForm(forms.BaseForm):
    """The base of every form that takes a name, a title, a code or a staff number."""

    # Those of these that the form has are checked.
    name_fields: tuple[str, ...] = ("name", "code", "number", "phone", "source", "username")

    def full_clean(self) -> None:
        """Clean the form, and then refuse each new name that breaks the rule.

        A name that is left as it was stored passes, so that an earlier release's cannot bar a record's other changes.
        """
        super().full_clean()
        if not self.is_bound:
            return
        for field in self.name_fields:
            name = self.cleaned_data.get(field)
            if not name or name == (self[field].initial or "").strip():
                continue
            try:
                validate_name(name)
            except forms.ValidationError as error:
                self.add_error(field, error)
