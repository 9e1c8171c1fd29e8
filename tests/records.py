"""Make records the way the product does, in a line each."""

from datetime import date

from roster.models import Leave, Run
from roster.planning.drafts import roster_for, write_draft
from roster.planning.loading import load_ward
from roster.planning.problem import build_problem
from roster.planning.publishing import publish
from roster.planning.records import Records
from roster.planning.runs import request_run
from roster.planning.tasks import execute_run
from solver import check, parse_problem
from tests.samples import codes, ward_data
from wards.access import CONSOLE
from wards.models import User

MONDAY = date(2027, 3, 1)


def march(day):
    return date(2027, 3, day)


def make_ward(*rules, slug="w", **keys):
    """By default it has the one nurse A, and a cycle of seven days from Monday 1 March 2027."""
    return load_ward(parse_problem(ward_data(*rules, **keys)), slug, by=CONSOLE)


def nurse(ward, number="A"):
    return ward.staff.get(number=number).nurse


def manager_of(ward, username="manager"):
    return ward.roles.create(user=User.objects.create_user(username)).user


def account_for(ward, number="A"):
    person = nurse(ward, number)
    person.user = User.objects.create_user(f"{ward.slug}-{number}")
    person.save()
    return person.user


def add_leave(ward, first, last=None, number="A", note="", **kind):
    made = ward.absence_kinds.get_or_create(**{"code": "AL", "name": "Annual leave", **kind})[0]
    return Leave.objects.create(
        nurse=nurse(ward, number), kind=made, first_day=first, last_day=last or first, note=note
    )


def problem_for(ward, start=MONDAY):
    return build_problem(Records(ward, ward.period_of(start)))


def broken(ward, start=MONDAY, **rows):
    report = check(problem_for(ward, start), {number: codes(row) for number, row in rows.items()})
    return [(miss.name, miss.last) for miss in report.broken]


def put_draft(ward, start=MONDAY, **rows):
    roster = roster_for(ward, ward.period_of(start))
    result = {str(nurse(ward, number).pk): codes(row) for number, row in rows.items()}
    run = Run.objects.create(roster=roster, state="done", seconds=1, seed=0, revision=roster.revision, result=result)
    write_draft(roster, run, Records(ward, roster.period))
    return roster


def put_published(ward, start=MONDAY, reason="", **rows):
    roster = put_draft(ward, start, **rows)
    return publish(roster, revision=roster.revision, reason=reason, by=CONSOLE)


def generate(ward, start=MONDAY, seconds=1):
    """The real task, in this process. end_to_end/ has it go through a real worker."""
    run = request_run(ward, ward.period_of(start), by=CONSOLE, seconds=seconds)
    execute_run(run.pk)
    return Run.objects.get(pk=run.pk)


def rows_of(cells):
    """Stored cells as a row of letters for each nurse's name."""
    rows = {}
    for cell in cells.select_related("nurse", "shift_type").order_by("day"):
        rows[cell.nurse.name] = rows.get(cell.nurse.name, "") + (cell.shift_type.code if cell.shift_type else ".")
    return rows
