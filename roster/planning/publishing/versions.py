"""Publish a draft, or a checked change, as a version that never changes."""

from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import Roster, Version, audit
from roster.models.audit import account_of
from roster.notices.versions import announce
from roster.planning.drafts.duties import with_duties
from roster.planning.drafts.labels import labels_for
from roster.planning.drafts.saving import merge_into_draft, require_unchanged
from roster.planning.fairness.shares import store_paybacks, store_shares
from roster.planning.problem.building import build_problem, check_cells
from roster.planning.problem.chances import Chances
from roster.planning.publishing.assignments import refuse_overlaps, store_version
from roster.planning.publishing.locks import lock_for_publishing
from roster.planning.rule_ids import LEAVE_RULE, rule_id_of
from roster.planning.snapshot.contents import Cells, Contents, published_contents, read_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.voice import Voice
from solver import Miss, Problem
from solver.vocabulary import OFF
from wards.access import Actor, require_manager
from wards.errors import RefusedError

REASON_LENGTH = 2000
_MOST_MISSES_NAMED = 5


@transaction.atomic
def publish(roster: Roster, *, revision: int, by: Actor, reason: str = "") -> Version:
    """Publish the roster's draft as its next version, and tell the nurses whom it affects.

    `revision` is the one that the manager saw. A draft that breaks a rule needs a `reason`.
    """
    roster = lock_for_publishing(roster)
    require_manager(by, roster.ward)
    require_unchanged(roster, revision)
    draft = roster.current_draft()
    if draft is None:
        raise RefusedError(_("There is no draft to publish."))

    snapshot = Snapshot(roster.ward, roster.period)
    problem = build_problem(snapshot)
    contents = read_contents(draft.cells.all())
    broken = check_cells(snapshot, problem, contents.cells).broken
    _refuse_inexcusable(snapshot, problem, broken)
    reason = _required_reason(reason) if broken else ""

    version = Version(roster=roster, published_by=account_of(by), broken_places=len(broken), reason=reason)
    _store_with_fairness(version, snapshot, problem, contents)
    refuse_overlaps(roster)
    draft.delete()
    announce([version])
    audit("publish", by, roster.ward, period=roster.period.key, version=version.number, broken=len(broken))
    return version


def publish_cells(versions: Sequence[Version], changes: Cells) -> None:
    """Publish a checked change as those unsaved versions, one for each roster that it touches, and tell the nurses.

    The rosters' drafts stay unpublished, and take the change in. The caller has locked the rosters.
    """
    for version in versions:
        roster = version.roster
        snapshot = Snapshot(roster.ward, roster.period)
        before = published_contents(roster)
        own_changes = {(nurse, day): code for (nurse, day), code in changes.items() if day in roster.period}
        changed = before.with_cells({**before.cells, **own_changes})
        after = _store_with_fairness(version, snapshot, build_problem(snapshot), changed)
        merge_into_draft(version, snapshot, before, after)
    # A change across a roster's end can be judged only once both its halves are stored.
    for version in versions:
        refuse_overlaps(version.roster)
        _count_broken_places(version)
    announce(versions)


def as_published(snapshot: Snapshot, contents: Contents) -> Contents:
    """Return the contents as they would be published: an empty cell is a day off, and duties and labels are given."""
    team = snapshot.team
    cells = {(staff.nurse_id, day): OFF for staff in team.members for day in team.days_of(staff)}
    cells |= {key: code for key, code in contents.cells.items() if code != OFF}
    return with_duties(snapshot, Contents(cells, contents.duties, labels_for(snapshot, cells)))


def bars_publishing(problem: Problem, miss: Miss) -> bool:
    """Return whether no reason can excuse the miss: a shift in leave, in two wards, or for someone who has left."""
    if miss.rule is None:
        # Of the misses that need no rule, only a shift that the nurse does not usually work can be excused.
        return miss.kind != "shifts"
    return rule_id_of(problem, miss) == LEAVE_RULE


def _refuse_inexcusable(snapshot: Snapshot, problem: Problem, broken: Sequence[Miss]) -> None:
    inexcusable = [miss for miss in broken if bars_publishing(problem, miss)]
    if inexcusable:
        voice = Voice(snapshot.team.names)
        lines = [describe_miss(problem, miss, voice) for miss in inexcusable[:_MOST_MISSES_NAMED]]
        raise RefusedError(_("This cannot be published. %(miss)s") % {"miss": " ".join(lines)})


def _required_reason(typed: str) -> str:
    """Return the reason for publishing a broken draft as it is stored. Refuse one that is empty or too long."""
    # No database stores a NUL.
    reason = typed.replace("\0", "").strip()
    if not reason:
        raise RefusedError(_("The draft breaks a rule. Mend it, or give a reason for publishing it as it is."))
    if len(reason) > REASON_LENGTH:
        raise RefusedError(_("The reason is longer than %(limit)s characters.") % {"limit": REASON_LENGTH})
    return reason


def _store_with_fairness(version: Version, snapshot: Snapshot, problem: Problem, contents: Contents) -> Contents:
    """Store the version, and what it adds to the fairness record and pays back. Return what was stored."""
    published = as_published(snapshot, contents)
    store_version(version, published, snapshot.shift_types)
    chances = Chances(snapshot, problem)
    store_shares(version.roster, chances, published)
    store_paybacks(version.roster, chances, published.cells)
    return published


def _count_broken_places(version: Version) -> None:
    """Store how many places a version that has just been stored breaks."""
    snapshot = Snapshot(version.roster.ward, version.roster.period)
    problem = build_problem(snapshot, musts_only=True)
    version.broken_places = check_cells(snapshot, problem, snapshot.published.cells).hard
    version.save(update_fields=["broken_places"])
