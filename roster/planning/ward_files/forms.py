"""The form that loads a ward from a ward file."""

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from solver import Problem
from solver.toolkit import ENCODINGS, load_problem
from solver.vocabulary import limits
from wards.models.validation import as_validation_error


class LoadWardForm(forms.Form):
    """A ward file, and the short name of the ward to make from it. The cleaned `problem` is the file's Problem."""

    problem = forms.FileField(label=_("Ward file"))
    slug = forms.SlugField(label=_("Short name"), max_length=50, help_text=_("Used in addresses, such as 7a."))
    encoding = forms.ChoiceField(
        label=_("Encoding"),
        required=False,
        choices=[("", _("Unicode, as usual")), *((encoding, encoding) for encoding in ENCODINGS)],
    )

    def clean_problem(self) -> Problem:
        """Read the uploaded file, and show any fault in it beside its field."""
        upload: UploadedFile[bytes] = self.cleaned_data["problem"]
        # The encoding's field comes later, and is not cleaned yet.
        chosen = self["encoding"].data
        encoding = chosen if chosen in ENCODINGS else None
        with as_validation_error():
            return load_problem(upload.read(limits.FILE_BYTES + 1), encoding=encoding)
