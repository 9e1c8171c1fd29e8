from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from solver import Problem
from solver.toolkit import load_problem
from solver.vocabulary import limits
from wards.models.validation import as_validation_error


class LoadWardForm(forms.Form):
    problem = forms.FileField(label=_("Ward file"))
    slug = forms.SlugField(label=_("Short name"), max_length=50, help_text=_("Used in addresses, such as 7a."))

    def clean_problem(self) -> Problem:
        upload: UploadedFile[bytes] = self.cleaned_data["problem"]
        with as_validation_error():
            return load_problem(upload.read(limits.FILE_BYTES + 1))
