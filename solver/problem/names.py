"""What a name may be: the one rule for every name, title, code and staff number, however it comes in.

A name holds no control character, and is not blank to the eye. The records of a problem do not hold names to this,
since a problem is also built from what an earlier release has stored. The rule is asked wherever a name is given.
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import count

from solver.problem import limits
from solver.problem.definition import Problem
from solver.problem.errors import InputError, quote
from solver.problem.errors import gettext_noop as _

# ASCII's and Latin-1's controls, the line and paragraph separators, and halves of a surrogate pair.
_BREAKING = r"\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff"
# These reorder, reshape or hide the text that follows: bidi embeddings, overrides and isolates, and annotation marks.
# Joiners, variation selectors and the marks of writing direction are not among them, since real names need those.
_STEERING = r"\u202a-\u202e\u2066-\u206f\ufff9-\ufffb"
_BREAKING_CHARACTER = re.compile(f"[{_BREAKING}]")
_STEERING_CHARACTER = re.compile(f"[{_STEERING}]")
_CONTROL_CHARACTER = re.compile(f"[{_BREAKING}{_STEERING}]")

# Spaces, controls, formatting characters, and marks that need a letter to stand on.
_UNSEEN_CATEGORIES = frozenset({"Zs", "Zl", "Zp", "Cc", "Cf", "Mn", "Me"})
_DRAWN_AS_NOTHING = re.compile(
    r"""
      [\u115f\u1160\u3164\uffa0]                    # Hangul's fillers.
    | [\u2800\ufffc\U0001d159\U00013441\U00013442]  # The blanks of braille, embedded objects, music and hieroglyphs.
    | [\u2065\ufff0-\ufff8\U000e0000-\U000e0fff]    # Set aside by Unicode for characters that are not drawn.
    """,
    re.VERBOSE,
)
_REPLACEMENT = "\N{REPLACEMENT CHARACTER}"


def check_name(name: str) -> None:
    """Refuse a name that holds a control character, or that is blank to the eye. Raises InputError."""
    if control := _CONTROL_CHARACTER.search(name):
        raise InputError(
            _("%(value)s holds a control character, %(character)s. Type it again without that."),
            value=quote(name),
            character=f"U+{ord(control[0]):04X}",
        )
    if is_blank(name):
        raise InputError(_("This looks empty. It needs a character that can be seen."))


def is_blank(text: str) -> bool:
    """Return whether nothing in the text can be seen."""
    for character in text:
        if unicodedata.category(character) not in _UNSEEN_CATEGORIES and not _DRAWN_AS_NOTHING.match(character):
            return False
    return True


def without_controls(text: str) -> str:
    """Return the text with a space for each line break or the like, and without what steers the text after it."""
    return _STEERING_CHARACTER.sub("", _BREAKING_CHARACTER.sub(" ", text))


def check_names(problem: Problem) -> None:
    """Refuse the first of the problem's names, codes, ids and groups that cannot be given, and say where it is."""
    for place, names in _names_by_place(problem):
        for name in names:
            if not _is_usable(name):
                try:
                    check_name(name)
                except InputError as error:
                    raise error.at(place) from None


def _names_by_place(problem: Problem) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield the names that the problem gives. What only refers to a code, a nurse or a group is left out."""
    yield "name", (problem.name,)
    yield "groups", problem.groups
    for index, shift in enumerate(problem.shifts):
        yield f"shifts[{index}].code", (shift.code,)
        yield f"shifts[{index}].name", (shift.name,)
    for index, nurse in enumerate(problem.nurses):
        yield f"nurses[{index}].id", (nurse.id,)
        yield f"nurses[{index}].name", (nurse.name,)
        yield f"nurses[{index}].groups", tuple(sorted(nurse.all_groups))
    for index, rule in enumerate(problem.rules):
        yield f"rules[{index}].id", (rule.id or "",)
        yield f"rules[{index}].name", (rule.name,)


def _is_usable(name: str) -> bool:
    """Return whether a ward file may hold the name. One of nothing but spaces is a name that was left out."""
    if name.isascii():
        return name.isprintable()
    return not _CONTROL_CHARACTER.search(name) and (name.isspace() or not is_blank(name))


def substitute_names(problem: Problem) -> dict[str, str]:
    """Return what files write for each of the problem's names that they could not be read back with.

    There are none unless an earlier release has stored one. Codes, ids and groups stay different from each other.
    """
    labels = [*problem.codes, *(nurse.id for nurse in problem.nurses), *problem.groups]
    for nurse in problem.nurses:
        labels += sorted(nurse.all_groups)
    taken = set(labels)
    substitutes = {}
    for label in labels:
        if label not in substitutes and not _is_usable(label):
            substitutes[label] = next(spelling for spelling in _spellings_of(label) if spelling not in taken)
            taken.add(substitutes[label])
    for _place, names in _names_by_place(problem):
        for name in names:
            if name not in substitutes and not _is_usable(name):
                substitutes[name] = next(_spellings_of(name))
    return substitutes


def _spellings_of(name: str) -> Iterator[str]:
    """Yield names that could stand for an unusable one, the closest first. Each fits wherever the name does."""
    cleaned = " ".join(without_controls(name).split())
    closest = _REPLACEMENT if is_blank(cleaned) else cleaned
    yield closest
    for number in count(2):
        ending = f"{_REPLACEMENT}{number}"
        yield closest[: limits.CODE_LENGTH - len(ending)] + ending
