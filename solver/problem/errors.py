"""Bad input, described so that the application can translate the message."""

_MOST_QUOTED_CHARACTERS = 60


def gettext_noop(message: str) -> str:
    """Mark a message for the translation catalogue; the solver itself never translates."""
    return message


class InputError(ValueError):
    """Input that cannot be used. `template % values` gives the cause, and `place` says where."""

    def __init__(self, template: str, /, *, place: str = "", **values: object) -> None:
        super().__init__(template)
        self.template = template
        self.place = place
        self.values = values

    def at(self, place: str) -> "InputError":
        """Return the same error, inside a wider place such as a file."""
        return InputError(self.template, place=_join_with_colons(place, self.place), **self.values)

    def worded(self, template: str) -> str:
        """Return the place and the cause, with the cause filled into a translation of the error's template."""
        return _join_with_colons(self.place, template % self.values)

    def __str__(self) -> str:
        return self.worded(self.template)


def _join_with_colons(*parts: str) -> str:
    return ": ".join(part for part in parts if part)


def quote(value: object) -> str:
    """Return a user's value in quotes, short and on one line, for use in a message."""
    try:
        # One character more than is shown tells whether any were left out.
        text = str(value)[: _MOST_QUOTED_CHARACTERS + 1]
    except (RecursionError, ValueError):
        # Python writes neither very deep lists nor numbers of thousands of digits.
        text = "…"
    if not text.isprintable():
        text = "".join(character if character.isprintable() else " " for character in text)
    if len(text) > _MOST_QUOTED_CHARACTERS:
        text = text[:_MOST_QUOTED_CHARACTERS] + "…"
    return f'"{text}"'
