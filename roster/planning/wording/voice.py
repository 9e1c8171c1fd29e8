"""How nurses and dates are written in a message."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from django.utils.translation import gettext as _

from roster.notices.wording import short_date
from wards.periods import stretches
from wards.text import join_list
from wards.words import join_with_and

_MOST_NAMES = 8


@dataclass(frozen=True)
class Voice:
    """The way of writing for one reader: names and short dates on a page, staff numbers and ISO dates in a terminal."""

    # By staff number. A nurse who is not among them is called by the number.
    names: Mapping[str, str] = field(default_factory=dict)
    iso_dates: bool = False
    # A page names the same few dates hundreds of times.
    _written_days: dict[date, str] = field(default_factory=dict)

    def nurses(self, numbers: Sequence[str]) -> str:
        """Write the nurses with those staff numbers as a list, cut short if it is long."""
        names = join_list(self.names.get(number, number) for number in numbers[:_MOST_NAMES])
        if len(numbers) <= _MOST_NAMES:
            return names
        return _("%(names)s and %(count)s more") % {"names": names, "count": len(numbers) - _MOST_NAMES}

    def dates(self, days: Iterable[date]) -> str:
        """Write the days as a list, with those that follow one another as a range."""
        return join_with_and(self.stretch(first, last) for first, last in stretches(days))

    def stretch(self, first: date, last: date) -> str:
        """Write a range of days, or one day if the two are the same."""
        if first == last:
            return self.day(first)
        return _("%(first)s to %(last)s") % {"first": self.day(first), "last": self.day(last)}

    def day(self, day: date) -> str:
        """Write one day."""
        if day not in self._written_days:
            self._written_days[day] = day.isoformat() if self.iso_dates else short_date(day)
        return self._written_days[day]


TERMINAL = Voice(iso_dates=True)
