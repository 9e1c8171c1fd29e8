"""Whose language is used where no request says."""

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext_noop as _

from wards.models import User

# Django has these too. Marking them lets a catalogue make them short and alike, as a roster needs.
_WEEKDAY_NAMES = (_("Monday"), _("Tuesday"), _("Wednesday"), _("Thursday"), _("Friday"))
_WEEKDAYS = (_("Mon"), _("Tue"), _("Wed"), _("Thu"), _("Fri"), _("Sat"), _("Sun"))


def is_offered_language(code: str) -> bool:
    """Return whether the site can be shown in the language with that code."""
    return code in dict(settings.LANGUAGES)


def language_of(user: User | None) -> str:
    """Return the code of the language that the account has chosen, or else the installation's."""
    if user and is_offered_language(user.language):
        return user.language
    return settings.LANGUAGE_CODE


def in_every_language(message: str) -> set[str]:
    """Return the message in each language on offer.

    That finds a word that was stored in the language of whoever set the ward up.
    """
    words = set()
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            words.add(translation.gettext(message))
    return words


def untranslated_text(text: object) -> str:
    """Return a marked text as the source spells it. Stored so, it can be shown in each reader's own language."""
    with translation.override(None):
        return str(text)
