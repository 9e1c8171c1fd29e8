"""A small ward with accounts and a published week, for tests against a real server."""

import json
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from tests.installation import PASSWORD
from tests.samples import SHIFTS, ward_data

FIRST = datetime.now(ZoneInfo("Asia/Taipei")).date() + timedelta(3)
ROSTER = f"/wards/w/{FIRST}/"
_RULES = [{"kind": "cover", "name": "One on D", "of": ["D"], "min": 1}]
_WARD = ward_data(*_RULES, nurses=["Ann", "Bea", "Cat"], start=str(FIRST), shifts=SHIFTS[:2])
# As Python for `shell`. Cat has no account. It prints each account's session, so that no test need wait for a hash.
SET_UP = f"""
import json
from datetime import date
from django.test import Client
from roster.planning.drafts.editing import Edit, edit_cells
from roster.planning.publishing.versions import publish
from roster.planning.ward_files.loading import load_ward
from solver import parse_problem
ward = load_ward(parse_problem({_WARD!r}), "w", by="console")
period = ward.period_of(date.fromisoformat("{FIRST}"))
users = [User.objects.create_superuser("boss", password={PASSWORD!r})]
edits = []
for nurse in Nurse.objects.all():
    edits += [Edit(nurse.pk, day, "code", "D" if nurse.name == "Ann" else "OFF", "") for day in period.dates]
    if nurse.name != "Cat":
        email = nurse.name + "@example.org"
        nurse.user = User.objects.create(username=nurse.name, email=email, password=users[0].password)
        nurse.save()
        users.append(nurse.user)
roster = edit_cells(ward, period, edits, by="console").roster
publish(roster, revision=roster.revision, by="console")
sessions = {{}}
for user in users:
    client = Client()
    client.force_login(user)
    sessions[user.username] = client.cookies["sessionid"].value
print(json.dumps(sessions))
"""


def set_up_ward(product, more=""):
    """Gives each account's session, by its name."""
    return json.loads(product.run("shell", "-v", 0, "-c", SET_UP + more).stdout)
