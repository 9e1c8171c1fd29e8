"""A limit on the rows of every formset, which holds before any row is made."""

from functools import cached_property

from django import forms
from django.forms.formsets import INITIAL_FORM_COUNT, TOTAL_FORM_COUNT
from django.utils.translation import gettext as _

# A page offers two empty rows at most, and a program may send more.
MOST_NEW_ROWS = 50


class LimitedFormSet(forms.BaseFormSet):  # type: ignore[type-arg]
    """The base of every formset. Django's own would check and show up to 2,000 rows before it refused their count."""

    def most_rows(self) -> int:
        """Return how many rows may be sent."""
        raise NotImplementedError

    @cached_property
    def _is_past_limit(self) -> bool:
        """Whether a count that was sent is anything but a number of rows within the limit."""
        if not self.is_bound:
            return False
        counts = self.management_form.cleaned_data
        most_rows = self.most_rows()
        for field in (TOTAL_FORM_COUNT, INITIAL_FORM_COUNT):
            count = counts[field] or 0
            # A number of thousands of digits is one that cannot be read.
            if self.management_form.has_error(field, "invalid") or not 0 <= count <= most_rows:
                return True
        return False

    def total_form_count(self) -> int:
        """Return how many rows to make, which is none if their count is refused."""
        return 0 if self._is_past_limit else super().total_form_count()

    def full_clean(self) -> None:
        """Clean the rows, or refuse their count with the limit."""
        super().full_clean()
        if self._is_past_limit:
            message = _("The number of rows is not within the limit of %(limit)s. Load the page again.")
            errors = self.non_form_errors()
            # Django's own words name a limit that is not ours.
            errors.clear()
            errors.append(message % {"limit": self.most_rows()})


class LimitedRecordsFormSet(LimitedFormSet, forms.BaseModelFormSet):  # type: ignore[type-arg]
    """The base of formsets that have a row for each stored record, and rows for new ones."""

    def most_rows(self) -> int:
        """Return how many rows may be sent. Whatever is stored stays within that."""
        return len(self.get_queryset()) + MOST_NEW_ROWS
