"""What an installation holds, as people and programs see it. Prints JSON.

python manage.py shell -v 0 -c "import tests.releases.contents"
"""

import json

import vobject
from django.apps import apps

from roster.feeds.nurse import calendar_of
from roster.hours.payroll import payroll_lines
from roster.models import AuditEntry, DraftCell, Feed, WardFeed
from roster.models.uploads import Upload
from tests.records import MONDAY, balance, march, published_rows, rows_of
from wards.access import CONSOLE
from wards.models import Ward

ward = Ward.objects.get(slug="w")
feed = Feed.objects.get()
events = vobject.readOne(calendar_of(feed).decode()).vevent_list
contents = {
    "counts": {
        model._meta.label: model._default_manager.count()
        for model in apps.get_models()
        if model._meta.app_label in ("wards", "roster")
    },
    "feeds": [feed.token, WardFeed.objects.get().token],
    "events": [
        [each.uid.value, each.summary.value, str(each.dtstart.value), str(each.dtend.value), each.sequence.value]
        for each in events
    ],
    "published": published_rows(ward),
    "draft": rows_of(DraftCell.objects.all()),
    "hours": [[line.number, dict(line.minutes)] for line in payroll_lines(ward, MONDAY, march(14), by=CONSOLE)],
    "balances": [balance(ward), balance(ward, "AL")],
    "upload": bytes(Upload.objects.get().content).decode("cp950"),
    "audit": [[entry.action, entry.at.isoformat()] for entry in AuditEntry.objects.order_by("pk")],
}
print(json.dumps(contents, indent=1, sort_keys=True, ensure_ascii=False))
