"""An upload from its arrival, through its preview, to its import."""

from contextlib import suppress
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.uploads import Upload
from roster.sheets.importing.asking import Interview, UnansweredError
from roster.sheets.importing.outcome import Outcome
from roster.sheets.importing.rosters import import_grid
from roster.sheets.importing.staff import import_staff
from roster.sheets.reading.questions import Given, OpenQuestionError
from roster.sheets.reading.tables import tables_of
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Ward
from wards.text import one_line

_KEPT = timedelta(days=1)


def receive(ward: Ward, purpose: str, name: str, content: bytes, *, by: Actor) -> Upload:
    """A file that cannot be read at all is refused here."""
    require_manager(by, ward)
    upload = Upload(ward=ward, purpose=purpose, name=one_line(name)[:200], content=content)
    with suppress(OpenQuestionError):
        tables_of(content, Given())
    upload.save()
    return upload


def preview(upload: Upload, interview: Interview, *, by: Actor) -> Outcome | None:
    """The import itself, taken back. None while questions are open."""
    require_manager(by, upload.ward)
    with suppress(UnansweredError), transaction.atomic():
        outcome = _carry_out(upload, interview, by)
        transaction.set_rollback(True)
        return outcome
    return None


@transaction.atomic
def import_upload(upload: Upload, interview: Interview, *, seen: str, by: Actor) -> Outcome:
    """All of it or nothing. `seen` is the digest of the preview."""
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


def _carry_out(upload: Upload, interview: Interview, by: Actor) -> Outcome:
    return (import_staff if upload.purpose == Upload.Purpose.STAFF else import_grid)(upload, interview, by)


def forget_old_uploads() -> None:
    Upload.objects.filter(uploaded_at__lt=timezone.now() - _KEPT).delete()
