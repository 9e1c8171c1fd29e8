"""The shape in which a snapshot holds a fact about some days of some nurses."""

from collections.abc import Mapping
from datetime import date
from types import MappingProxyType
from typing import TypeVar
from uuid import UUID

Fact = TypeVar("Fact")

# A nurse who has no such day is left out.
DaysByNurse = Mapping[UUID, Mapping[date, Fact]]


def read_only(days_by_nurse: Mapping[UUID, dict[date, Fact]]) -> DaysByNurse[Fact]:
    """Return a view that nobody can change."""
    return MappingProxyType({nurse: MappingProxyType(days) for nurse, days in days_by_nurse.items()})
