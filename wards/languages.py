"""Whose language is used where no request says."""

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext_noop as _

from wards.models import User

# Django has these too. Marking them lets a catalogue make them short and alike, as a roster needs.
_WEEKDAY_NAMES = (_("Monday"), _("Tuesday"), _("Wednesday"), _("Thursday"), _("Friday"))
_WEEKDAYS = (_("Mon"), _("Tue"), _("Wed"), _("Thu"), _("Fri"), _("Sat"), _("Sun"))


def language_of(user: User | None) -> str:
    """Her own choice, or else the installation's."""
    return user.language if user and user.language in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE


def in_every_language(message: str) -> set[str]:
    """For finding a word that was stored in the language of whoever set the ward up."""
    words = set()
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            words.add(translation.gettext(message))
    return words


def untranslated(text: object) -> str:
    """For storing a marked text, so that each reader gets it in her own language."""
    with translation.override(None):
        return str(text)
