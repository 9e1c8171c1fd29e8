"""The form that takes a spreadsheet, as a file or as pasted cells."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from roster.models.uploads import Upload
from roster.sheets.importing.uploads import LONGEST_FILE_NAME
from solver.vocabulary import limits


class UploadForm(forms.Form):
    """A spreadsheet, and what it holds."""

    purpose = forms.ChoiceField(label=_("It holds"), choices=Upload.Purpose.choices)
    file = forms.FileField(
        label=_("The file"),
        required=False,
        allow_empty_file=True,
        max_length=LONGEST_FILE_NAME,
        help_text=_(".xlsx, .xls, .ods, CSV or tab-separated text, of up to 10 MB and 500 nurses."),
    )
    text = forms.CharField(
        label=_("Or paste its cells"), required=False, strip=False, widget=forms.Textarea({"rows": 4, "wrap": "off"})
    )

    def clean(self) -> dict[str, Any]:
        """Require either a file or pasted cells, and return the upload's `purpose`, `name` and `content`."""
        purpose = self.cleaned_data.get("purpose")
        file = self.cleaned_data.get("file")
        text = self.cleaned_data.get("text", "")
        has_file = file is not None
        has_text = bool(text.strip())
        if not self.errors and has_file == has_text:
            self.add_error("file", _("Choose a file or paste cells, and not both."))
        if file:
            # One byte over the limit is enough for the file to be refused.
            return {"purpose": purpose, "name": file.name, "content": file.read(limits.FILE_BYTES + 1)}
        return {"purpose": purpose, "name": "", "content": text.encode()}
