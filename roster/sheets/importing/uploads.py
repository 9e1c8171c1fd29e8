"""An upload from its arrival, through its preview, to its import."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import timedelta

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from pydantic import TypeAdapter

from roster.models import audit
from roster.models.uploads import Upload
from roster.sheets.importing.asking import Interview, Question, UnansweredError
from roster.sheets.importing.outcome import ImportReport
from roster.sheets.importing.rosters import import_grid
from roster.sheets.importing.staff import import_staff
from roster.sheets.reading.questions import FileAnswers, OpenQuestionError
from roster.sheets.reading.tables import is_workbook, tables_of
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Ward
from wards.text import one_line

# As much as an Upload can store.
LONGEST_FILE_NAME = 200
_KEPT_FOR = timedelta(days=1)


@dataclass(frozen=True)
class UploadPreview:
    """What the preview's page shows. The first three are as the `Interview` has them."""

    questions: list[Question] = field(default_factory=list)
    encoding: Question | None = None
    is_encoding_in_doubt: bool = False
    # None while a question is open, or if the import would be refused.
    outcome: ImportReport | None = None
    # Why it would be refused.
    fault: str = ""


_PREVIEW = TypeAdapter(UploadPreview)


def receive_upload(ward: Ward, purpose: str, name: str, content: bytes, *, by: Actor) -> Upload:
    """Store a file until it is previewed and imported. Refuse one that cannot be read at all.

    Pasted cells come as UTF-8, with no name.
    """
    require_manager(by, ward)
    upload = Upload(ward=ward, purpose=purpose, name=one_line(name)[:LONGEST_FILE_NAME], content=content)
    # The preview will ask any question.
    with suppress(OpenQuestionError):
        tables_of(content, FileAnswers())
    upload.first_preview = json.dumps(asdict(preview(upload, Interview(ward, {}), by=by)), cls=DjangoJSONEncoder)
    upload.save()
    return upload


def first_preview(upload: Upload) -> UploadPreview:
    """Return the preview that was made as the file arrived. It is empty for an upload of the first release."""
    return _PREVIEW.validate_json(upload.first_preview or "{}")


def preview(upload: Upload, interview: Interview, *, by: Actor) -> UploadPreview:
    """Return the upload's questions, and once none is open what importing would do. It imports, and takes that back."""
    require_manager(by, upload.ward)
    outcome = None
    fault = ""
    try:
        with suppress(UnansweredError), transaction.atomic():
            outcome = _carry_out(upload, interview, by)
            transaction.set_rollback(True)
    except RefusedError as refusal:
        fault = str(refusal)
    return UploadPreview(interview.questions, interview.encoding, interview.is_encoding_in_doubt, outcome, fault)


@transaction.atomic
def import_upload(upload: Upload, interview: Interview, *, seen: str, by: Actor) -> ImportReport:
    """Import all of an upload or nothing, remember the answers, and delete the upload.

    `seen` is the digest of the preview. An import that would do anything else is refused.
    """
    require_manager(by, upload.ward)
    try:
        outcome = _carry_out(upload, interview, by)
    except UnansweredError:
        outcome = None
    if outcome is None or outcome.digest != seen:
        raise RefusedError(_("The answers or the ward have changed since the preview. Look at it again first."))
    interview.remember_all()
    Upload.objects.filter(pk=upload.pk).delete()
    if outcome.changes:
        audit("import_sheet", by, upload.ward, purpose=upload.purpose)
    return outcome


def _carry_out(upload: Upload, interview: Interview, by: Actor) -> ImportReport:
    content = bytes(upload.content)
    is_pasted = not upload.name
    if not is_pasted and not is_workbook(content):
        interview.choose_encoding(content)
    if upload.purpose == Upload.Purpose.STAFF:
        return import_staff(upload, interview, by)
    return import_grid(upload, interview, by)


def forget_old_uploads() -> None:
    """Delete the uploads that have waited more than a day for their import."""
    Upload.objects.filter(uploaded_at__lt=timezone.now() - _KEPT_FOR).delete()
