"""Bad input, described so that the application can translate the message."""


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
        """The same error, inside a wider place such as a file."""
        return InputError(self.template, place=": ".join(filter(None, [place, self.place])), **self.values)

    def worded(self, template: str) -> str:
        """The message, from a translation of its template."""
        return ": ".join(filter(None, [self.place, template % self.values]))

    def __str__(self) -> str:
        return self.worded(self.template)


def quoted(value: object) -> str:
    """A user's value, short and on one line, for use in a message."""
    text = "".join(character if character.isprintable() else " " for character in str(value))
    return f'"{text[:60]}…"' if len(text) > 60 else f'"{text}"'
