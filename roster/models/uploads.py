"""A spreadsheet that waits for its preview, and what a ward has said about its sheets."""

from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from wards.models import Ward


class Upload(models.Model):
    """One uploaded spreadsheet, kept while the manager previews it. It is deleted once imported, or after a day."""

    class Purpose(models.TextChoices):
        """What the manager says that the sheet holds."""

        PAST = "past", _("A past roster")
        DRAFT = "draft", _("A roster made by hand, to check")
        WISHES = "wishes", _("Wishes and leave")
        STAFF = "staff", _("A staff list")

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    ward = models.ForeignKey(Ward, models.CASCADE, related_name="uploads")
    purpose = models.CharField(max_length=16, choices=Purpose)
    name = models.CharField(max_length=200, blank=True)
    content = models.BinaryField()
    # The preview before any answer, as JSON. Working one out takes the locks of an import, which no GET may.
    first_preview = models.TextField(blank=True)
    uploaded_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class SheetAnswer(models.Model):
    """A ward's answer to one question about its spreadsheets, such as which nurse a name means.

    It is kept so that the next import need not ask again.
    """

    ward = models.ForeignKey(Ward, models.CASCADE, related_name="sheet_answers")
    # The question's key, and not its words.
    question = models.CharField(max_length=700)
    answer = models.CharField(max_length=100)

    class Meta:
        constraints = [models.UniqueConstraint("ward", "question", name="one_answer_to_a_question")]

    def __str__(self) -> str:
        return f"{self.question}: {self.answer}"
