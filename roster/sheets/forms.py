from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from roster.models.uploads import Upload
from solver.vocabulary import limits


class UploadForm(forms.Form):
    purpose = forms.ChoiceField(label=_("It holds"), choices=Upload.Purpose.choices)
    file = forms.FileField(
        label=_("The file"),
        required=False,
        allow_empty_file=True,
        max_length=200,
        help_text=_(".xlsx, .xls, .ods, CSV or tab-separated text, of up to 10 MB and 500 nurses."),
    )
    text = forms.CharField(
        label=_("Or paste its cells"), required=False, strip=False, widget=forms.Textarea({"rows": 4, "wrap": "off"})
    )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        file, text = data.get("file"), data.get("text", "")
        if not self.errors and (file is None) == (not text.strip()):
            self.add_error("file", _("Choose a file or paste cells, and not both."))
        content = file.read(limits.FILE_BYTES + 1) if file else text.encode()
        return {"purpose": data.get("purpose"), "name": file.name if file else "", "content": content}
