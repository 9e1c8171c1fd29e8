"""The steps by which lost runs come back. end_to_end/test_faults.py kills real workers."""

from datetime import timedelta
from uuid import uuid4

import pytest
from django.utils import timezone
from django_q.models import OrmQ

from roster.models import Run, Worker
from roster.models.runs import SILENT_BEATS, WORKER_VARIABLE, Queue
from roster.planning.runs import recovery
from roster.planning.runs.queueing import claim_run, request_run
from roster.planning.runs.repair import request_repair
from tests.records import MONDAY, make_ward, put_published
from wards.access import CONSOLE

pytestmark = pytest.mark.usefixtures("database")

WORKER = uuid4()


@pytest.fixture(autouse=True)
def _as_a_listed_worker(database, monkeypatch):
    monkeypatch.setenv(WORKER_VARIABLE, str(WORKER))
    beat()


def beat():
    recovery.show_life({WORKER: Queue.RUNS}, server="")


def queued(slug="w", **options):
    ward = make_ward(slug=slug)
    return request_run(ward, ward.period_of(MONDAY), by=CONSOLE, **options)


def lose(run):
    beat()
    claim_run(run.pk)
    recovery.strike_off([WORKER])
    recovery.requeue_lost_runs()
    run.refresh_from_db()


def test_each_queue_has_a_cluster(settings):
    assert [settings.Q_CLUSTER["name"], *settings.Q_CLUSTER["ALT_CLUSTERS"]] == Queue.values


def test_repairs_have_a_queue_of_their_own():
    queued("planned")
    queued("mended", is_mending_draft=True)
    request_repair(put_published(make_ward(slug="sick"), A="D......").roster, by=CONSOLE)
    assert list(OrmQ.objects.order_by("pk").values_list("key", flat=True)) == ["wardroster", "urgent", "urgent"]


def test_drafts_being_mended_leave_workers_free_for_a_sick_call():
    runs = [queued(slug, is_mending_draft=True) for slug in "abc"]
    runs.append(request_repair(put_published(make_ward(), A="D......").roster, by=CONSOLE))
    assert [claim_run(run.pk) is not None for run in runs] == [True, True, False, True]


def test_lost_run_is_tried_once_more_and_then_failed():
    run = queued()
    lose(run)
    assert run.state == "queued"
    lose(run)
    assert (run.state, run.error) == ("failed", "The worker stopped twice during this run.")


def test_lost_run_keeps_its_place_before_those_that_waited():
    runs = [queued(slug) for slug in "abc"]
    lose(runs[0])
    recovery.resend_waiting_runs(WORKER, Queue.RUNS, places=1)
    assert [task.args() for task in OrmQ.objects.order_by("pk")] == [(run.pk,) for run in runs]


def test_run_of_a_listed_worker_is_left_alone():
    claim_run(queued().pk)
    recovery.requeue_lost_runs()
    assert Run.objects.get().state == "running"


def test_worker_that_has_been_struck_off_takes_no_run():
    recovery.strike_off([WORKER])
    assert claim_run(queued().pk) is None


@pytest.mark.parametrize("hours", [-5, 0, 5])
def test_silence_is_counted_in_looks_whatever_the_clock_says(hours):
    Worker.objects.update(heartbeat=timezone.now() + timedelta(hours=hours))
    watch = recovery.SilenceWatch()
    looks = [watch.find_silent_workers() for _look in range(SILENT_BEATS + 1)]
    assert looks == [[]] * SILENT_BEATS + [[WORKER]]


def test_one_beat_ends_a_silence():
    watch = recovery.SilenceWatch()
    for _look in range(SILENT_BEATS):
        watch.find_silent_workers()
    beat()
    assert watch.find_silent_workers() == []


@pytest.mark.parametrize(("hours", "count"), [(-1, 0), (0, 1), (1, 0)])
def test_worker_is_shown_as_alive_only_with_a_sign_from_about_now(hours, count):
    Worker.objects.update(heartbeat=timezone.now() + timedelta(hours=hours))
    assert Worker.objects.alive().count() == count


def test_run_whose_task_was_lost_is_sent_again_once():
    queued()
    OrmQ.objects.all().delete()
    for _beat in range(2):
        recovery.resend_waiting_runs(WORKER, Queue.RUNS, places=1)
    assert OrmQ.objects.count() == 1


def test_busy_worker_sends_nothing_again():
    claim_run(queued("a").pk)
    queued("b")
    OrmQ.objects.all().delete()
    recovery.resend_waiting_runs(WORKER, Queue.RUNS, places=1)
    assert OrmQ.objects.count() == 0
