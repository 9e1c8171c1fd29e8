import pytest
from django_q.models import OrmQ

from roster.models import Run
from roster.planning import tasks
from roster.planning.drafts.results import use_result
from roster.planning.publishing.versions import publish
from roster.planning.runs import generating
from roster.planning.runs.queueing import cancel_run, request_run
from solver.files.ward_file import load_problem
from tests.records import MONDAY, add_leave, generate, make_ward, march, problem_for, put_draft, rows_of
from tests.samples import SHIFTS
from wards.access import CONSOLE
from wards.errors import RefusedError

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ward():
    """Its only legal week is all days, and it has a draft that is not."""
    ward = make_ward({"kind": "cover", "of": ["D"], "min": 1})
    put_draft(ward, A="N......")
    return ward


def draft_of(ward):
    return rows_of(ward.rosters.get().current_draft().cells)["A"]


def queue(ward):
    return request_run(ward, ward.period_of(MONDAY), by=CONSOLE, seconds=1)


def meanwhile(monkeypatch, action):
    """Have something happen after the problem is built and before the solver returns."""
    solve = generating.solve
    monkeypatch.setattr(generating, "solve", lambda *arguments, **options: (action(), solve(*arguments, **options))[1])


def test_run_writes_the_draft_and_keeps_its_ward_file(ward):
    run = generate(ward)
    assert (run.state, run.legal, draft_of(ward)) == ("done", True, "DDDDDDD")
    assert load_problem(run.ward_file.encode()) == problem_for(ward)


def test_pressing_generate_twice_queues_one_run(ward):
    assert queue(ward) == queue(ward)
    assert OrmQ.objects.count() == 1


def test_task_delivered_twice_runs_once(ward):
    run = generate(ward)
    tasks.execute_run(run.pk)
    assert (Run.objects.get(pk=run.pk).attempts, ward.rosters.get().revision) == (1, run.revision + 1)


def test_run_cancelled_while_waiting_never_starts(ward):
    run = queue(ward)
    assert cancel_run(run, by=CONSOLE)
    tasks.execute_run(run.pk)
    assert (Run.objects.get(pk=run.pk).attempts, draft_of(ward)) == (0, "N......")


def test_run_cancelled_while_running_leaves_the_draft(ward, monkeypatch):
    meanwhile(monkeypatch, lambda: cancel_run(Run.objects.active().get(), by=CONSOLE))
    assert (generate(ward).state, draft_of(ward)) == ("cancelled", "N......")


def test_failed_run_says_why_and_leaves_the_draft(ward, settings):
    settings.WARDROSTER_SAMPLER = "no.such.Sampler"
    run = generate(ward)
    assert (run.state, draft_of(ward)) == ("failed", "N......")
    assert 'The sampler "no.such.Sampler" cannot be loaded' in run.error


def test_crash_fails_the_run_and_leaves_the_draft(ward, monkeypatch):
    meanwhile(monkeypatch, lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        generate(ward)
    assert (Run.objects.last().state, draft_of(ward)) == ("failed", "N......")


def test_setting_names_another_sampler(ward, settings):
    settings.WARDROSTER_SAMPLER = "dwave.samplers.SteepestDescentSampler"
    assert generate(ward).stages[0]["details"]["sampler"].startswith("SteepestDescent")


@pytest.mark.parametrize(
    "change",
    [
        lambda ward: add_leave(ward, march(3)),
        lambda ward: ward.rules.update(active=False),
        lambda ward: put_draft(ward, A="N......"),
    ],
    ids=["leave", "rules", "draft"],
)
def test_result_is_offered_and_not_written_if_something_changed_meanwhile(ward, monkeypatch, change):
    meanwhile(monkeypatch, lambda: change(ward))
    run = generate(ward)
    assert (run.state, run.offered, draft_of(ward)) == ("done", True, "N......")
    use_result(run, revision=ward.rosters.get().revision, by=CONSOLE)
    assert draft_of(ward) == "DDDDDDD"


def test_faulty_records_are_refused_before_anything_is_queued(ward):
    ward.rules.update(parameters={"min": 2, "max": 1})
    with pytest.raises(RefusedError, match=r'cover.*"min" \(2\) is above "max" \(1\)'):
        queue(ward)
    assert not Run.objects.active().exists()


def test_look_ahead_keeps_period_after_period_solvable():
    """Everyone would rather work, so a run that did not look ahead would leave nobody fit for next Monday."""
    rules = [{"kind": "cover", "min": 1}, {"kind": "run", "max": 7}, {"kind": "request", "weight": 1}]
    ward = make_ward(*rules, nurses="AB", shifts=SHIFTS[:1])
    for start in (march(1), march(8), march(15)):
        run = generate(ward, start)
        assert (run.legal, run.lookahead_dropped) == (True, False)
        assert publish(run.roster, revision=run.revision + 1, by=CONSOLE).added.count() == 14
