"""The form that loads a ward from a ward file."""

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from solver import Problem
from solver.toolkit import load_problem
from solver.vocabulary import limits
from wards.models.validation import as_validation_error


class LoadWardForm(forms.Form):
    """A ward file, and the short name of the ward to make from it. The cleaned `problem` is the file's Problem."""

    # No choice of encoding: with no preview, a wrong one would store garbled names for good.
    problem = forms.FileField(label=_("Ward file"), help_text=_("Saved as UTF-8."))
    slug = forms.SlugField(label=_("Short name"), max_length=50, help_text=_("Used in addresses, such as 7a."))

    def clean_problem(self) -> Problem:
        """Read the uploaded file, and show any fault in it beside its field."""
        upload: UploadedFile[bytes] = self.cleaned_data["problem"]
        with as_validation_error():
            return load_problem(upload.read(limits.FILE_BYTES + 1))
