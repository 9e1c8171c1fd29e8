"""What reading nurses' days asks of the database."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from roster.days.reading import days_of, nurses_of
from tests.records import make_ward, march, put_published


def test_first_reading_on_a_connection_begins_no_transaction(database):
    """On SQLite a transaction takes the write lock, so the page would wait for whoever is writing."""
    ward = make_ward()
    put_published(ward, A="DD.....")
    vars(connection.features).pop("supports_json_field", None)
    with CaptureQueriesContext(connection) as queries:
        days = days_of(nurses_of(ward), march(1), march(2))
    assert len(days.shifts()) == 2
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
