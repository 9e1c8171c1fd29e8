from datetime import date

import pytest

from wards.models import Ward


@pytest.fixture
def set_today(monkeypatch):
    return lambda day: monkeypatch.setattr(Ward, "today", lambda ward: day)


@pytest.fixture
def database(db, set_today):
    """An empty database, a fortnight before the sample wards begin."""
    set_today(date(2027, 2, 15))
