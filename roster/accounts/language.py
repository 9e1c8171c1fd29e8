"""Each person chooses the language of their pages, mail and calendar."""

from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.utils import timezone, translation
from django.views import i18n
from django.views.decorators.http import require_POST

from roster.models.feeds import Feed
from roster.web.sent_forms import harmless_twice
from wards.languages import is_offered_language, language_of
from wards.models import User


@transaction.atomic
def set_language(code: str, *, by: User) -> None:
    """Store the language of the person's own account."""
    if code != language_of(by):
        # The words in the nurse's calendar change, and calendars notice only a higher sequence.
        Feed.objects.filter(nurse__user=by).update(revision=F("revision") + 1, revised_at=timezone.now())
    by.language = code
    User.objects.filter(pk=by.pk).update(language=code)


def adopt_browsers_language(request: HttpRequest, user: User, **_signal: object) -> None:
    """Give an account that has no language the browser's, so that its mail and its pushes have one."""
    if not user.language and "Accept-Language" in request.headers:
        set_language(translation.get_language_from_request(request), by=user)


@harmless_twice
@login_not_required
@require_POST
def choose_language(request: HttpRequest) -> HttpResponse:
    """Switch this browser to the posted language, and the account too if one is logged in."""
    code = request.POST.get("language", "")
    if isinstance(request.user, User) and is_offered_language(code):
        set_language(code, by=request.user)
    return i18n.set_language(request)
