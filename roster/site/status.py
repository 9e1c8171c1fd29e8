"""The administrator's status page: each part that the site depends on, and what is wrong with it."""

import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.contrib import messages
from django.db import connection
from django.db.models import Count, Min, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import filesizeformat
from django.utils import timezone
from django.utils.timesince import timesince
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.keeping.daily_backups import daily_backups
from roster.models.outgoing import Mail, Outgoing, Push, PushSubscription
from roster.models.runs import Queue, Run, Worker
from roster.models.upkeep import BACKUP_JOB, CHORES_JOB, MAIL_JOB, PUSH_JOB, REFUSAL_JOB, JobReport
from roster.notices.mail import can_mail, discard_failed_mail
from roster.notices.retrying import retry_now
from roster.site.health import check_health
from roster.web.database_trouble import DatabaseTrouble
from roster.web.forms import form_page
from wards.access import require_administrator, user_of

_LOW_DISK_BYTES = 500 * 2**20
# How long the oldest item of a queue may have waited before that is trouble.
_LONGEST_WAITS = {Queue.URGENT: timedelta(seconds=30), Queue.RUNS: timedelta(minutes=30)}
_LONGEST_WAIT_TO_SEND = timedelta(minutes=5)
_LONGEST_PAUSE_IN_CHORES = timedelta(minutes=10)
# Two days' backups are a day apart at most, and the second takes a while.
_OLDEST_GOOD_BACKUP = timedelta(hours=26)
_MOST_CAUSES_LISTED = 5


@dataclass
class StatusPart:
    """One part of the installation, as the page shows it."""

    key: str
    title: str
    facts: list[str] = field(default_factory=list)
    # What is wrong. It is empty when all is well.
    troubles: list[str] = field(default_factory=list)
    # Whether messages have failed, and wait for another attempt.
    has_failed_messages: bool = False


@form_page
def status_page(request: HttpRequest) -> HttpResponse:
    """Show how the installation stands. Its buttons try failed messages again, or discard failed mail."""
    user = user_of(request)
    require_administrator(user)
    if request.method != "POST":
        return render(request, "status.html", {"parts": status_parts(), "now": timezone.now()})
    if "discard" in request.POST:
        count = discard_failed_mail(by=user)
        messages.success(request, ngettext("%s mail is discarded.", "%s mails are discarded.", count) % count)
    else:
        retry_now(by=user)
        messages.success(request, _("They are being tried again. Load this page again in a moment."))
    return redirect("status")


def status_parts() -> list[StatusPart]:
    """Return every part, in the page's order."""
    reports = JobReport.objects.in_bulk()
    served_queues = list(Worker.objects.alive().values_list("queue", flat=True))
    # Workers that are listed and silent may only be unable to write.
    trouble = check_health().trouble if Worker.objects.count() > len(served_queues) else None
    return [
        _database(trouble),
        _disk(),
        _workers(served_queues, reports.get(CHORES_JOB), can_write=trouble is None),
        _queues(),
        _mail(reports.get(MAIL_JOB), reports.get(REFUSAL_JOB)),
        _pushes(reports.get(PUSH_JOB)),
        _backups(reports.get(BACKUP_JOB)),
    ]


def _database(trouble: DatabaseTrouble | None) -> StatusPart:
    part = StatusPart("database", _("Database"))
    if trouble:
        part.troubles.append(trouble.words)
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT sqlite_version(), page_count * page_size FROM pragma_page_count, pragma_page_size")
        else:
            cursor.execute("SELECT current_setting('server_version'), pg_database_size(current_database())")
        version, size = cursor.fetchone()
        values = {"name": f"{connection.display_name} {version}", "size": filesizeformat(size)}
        part.facts.append(_("%(name)s answers, and holds %(size)s.") % values)
        if connection.vendor == "postgresql":
            cursor.execute("SELECT sum(numbackends), current_setting('max_connections') FROM pg_stat_database")
            used, most = cursor.fetchone()
            part.facts.append(_("Connections in use: %(used)s of %(most)s.") % {"used": used, "most": most})
    return part


def _disk() -> StatusPart:
    part = StatusPart("disk", _("Disk"))
    folders: list[Path] = [settings.DATA_DIR, settings.WARDROSTER_BACKUP_FOLDER]
    # The first folder on each disk stands for it. One that is missing or closed to us has nothing to show.
    folders_by_disk: dict[int, Path] = {}
    for folder in folders:
        with suppress(OSError):
            folders_by_disk.setdefault(folder.stat().st_dev, folder)
    for folder in folders_by_disk.values():
        usage = shutil.disk_usage(folder)
        values = {"folder": folder, "free": filesizeformat(usage.free), "total": filesizeformat(usage.total)}
        if usage.free < _LOW_DISK_BYTES:
            part.troubles.append(_("The disk of %(folder)s has only %(free)s free, of %(total)s.") % values)
        else:
            part.facts.append(_("The disk of %(folder)s has %(free)s free, of %(total)s.") % values)
    return part


def _workers(served_queues: list[str], chores: JobReport | None, *, can_write: bool) -> StatusPart:
    part = StatusPart("workers", _("Workers"))
    if not can_write:
        part.facts.append(_("They can give no sign of life until the database can be written to."))
        return part
    for queue in Queue:
        if count := served_queues.count(queue):
            line = ngettext("%(queue)s: %(count)s cluster is up.", "%(queue)s: %(count)s clusters are up.", count)
            part.facts.append(line % {"queue": queue.label, "count": count})
        else:
            part.troubles.append(_("No worker is running for: %s.") % queue.label)
    if chores:
        is_late = _age(chores.at) > _LONGEST_PAUSE_IN_CHORES
        lines = part.troubles if is_late else part.facts
        lines.append(_("The chores were last done %s ago.") % _describe_age(chores.at))
        if chores.fault:
            part.troubles.append(_("These chores failed: %s") % chores.fault)
    return part


def _queues() -> StatusPart:
    part = StatusPart("queues", _("Queues"))
    for queue, longest_wait in _LONGEST_WAITS.items():
        waiting = Run.objects.in_queue(queue).filter(state=Run.State.QUEUED)
        line, is_late = _describe_queue(waiting, "requested_at", longest_wait)
        lines = part.troubles if is_late else part.facts
        lines.append(_("%(queue)s: %(state)s") % {"queue": queue.label, "state": line})
    return part


def _describe_queue(waiting: QuerySet[Run] | QuerySet[Outgoing], since: str, longest: timedelta) -> tuple[str, bool]:
    """Return a line on what waits, and whether the oldest has waited longer than it should by its field `since`."""
    found = waiting.aggregate(count=Count("pk"), oldest=Min(since))
    if not found["count"]:
        return _("Nothing waits."), False
    line = _("Waiting: %(count)s. The oldest has waited %(age)s.")
    return line % {"count": found["count"], "age": _describe_age(found["oldest"])}, _age(found["oldest"]) > longest


def _mail(sent: JobReport | None, refusal: JobReport | None) -> StatusPart:
    part = StatusPart("mail", _("Email"))
    if can_mail():
        part.facts.append(_("The mail server is %s.") % f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}")
    else:
        part.facts.append(_("No mail server is set, so no email is sent. See WARDROSTER_SMTP."))
    _add_outgoing(part, Mail, sent)
    if refusal:
        values = {"age": _describe_age(refusal.at), "reply": refusal.fault}
        part.facts.append(_("The last address that was refused for good, %(age)s ago: %(reply)s") % values)
    return part


def _pushes(sent: JobReport | None) -> StatusPart:
    part = StatusPart("push", _("Notifications on phones"))
    count = PushSubscription.objects.filter(user__is_active=True).count()
    part.facts.append(_("Browsers that have them on: %s.") % count)
    if not settings.WARDROSTER_URL.startswith("https:"):
        part.facts.append(_("A phone can turn them on only if WARDROSTER_URL is an https address."))
    _add_outgoing(part, Push, sent)
    return part


def _add_outgoing(part: StatusPart, model: type[Outgoing], sent: JobReport | None) -> None:
    """Add to the part when a message last went, what waits, and why."""
    if sent:
        part.facts.append(_("The last one was sent %s ago.") % _describe_age(sent.at))
    waiting = model._default_manager.all()
    line, is_late = _describe_queue(waiting, "queued_at", _LONGEST_WAIT_TO_SEND)
    lines = part.troubles if is_late else part.facts
    lines.append(line)
    failures = waiting.exclude(cause="").values_list("cause", "detail").annotate(count=Count("pk")).order_by("-count")
    for cause, detail, count in failures[:_MOST_CAUSES_LISTED]:
        kept = _("Messages kept for another attempt: %s.") % count
        quoted_detail = f"({detail})" if detail else ""
        part.troubles.append(" ".join(filter(None, [_(cause), quoted_detail, kept])))
        part.has_failed_messages = True


def _backups(report: JobReport | None) -> StatusPart:
    part = StatusPart("backup", _("Backup"))
    most = settings.WARDROSTER_BACKUPS_KEPT
    if not most:
        part.facts.append(_("Daily backups are turned off, by WARDROSTER_BACKUPS_KEPT."))
        return part
    backups = daily_backups()
    if backups:
        last = max(backups, key=lambda path: path.stat().st_mtime)
        taken_at = datetime.fromtimestamp(last.stat().st_mtime, UTC)
        values = {"age": _describe_age(taken_at), "path": last, "size": filesizeformat(last.stat().st_size)}
        lines = part.troubles if _age(taken_at) > _OLDEST_GOOD_BACKUP else part.facts
        lines.append(_("The last one was taken %(age)s ago: %(path)s, %(size)s.") % values)
    elif not (report and report.fault):
        part.facts.append(_("There is none yet. The first is taken within a minute of the first record."))
    part.facts.append(_("Kept: %(count)s, of at most %(most)s.") % {"count": len(backups), "most": most})
    if report and report.fault:
        values = {"age": _describe_age(report.at), "fault": report.fault}
        part.troubles.append(_("The last attempt failed, %(age)s ago: %(fault)s") % values)
    return part


def _age(instant: datetime) -> timedelta:
    return max(timezone.now() - instant, timedelta(0))


def _describe_age(instant: datetime) -> str:
    """Return how long ago that was: in seconds under a minute, and otherwise as Django words it."""
    seconds = int(_age(instant).total_seconds())
    if seconds < 60:
        return ngettext("%s second", "%s seconds", seconds) % seconds
    return timesince(instant)
