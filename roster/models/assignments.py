"""Published cells. Only `roster.days` says what they come to, once leave and real times are taken into account."""

from django.db import models

from roster.models.rosters import Cell, CellAbsence, Label, LabelOrigin, Version
from wards.models import Ward


class AssignmentQuerySet(models.QuerySet["Assignment"]):
    """Filters for published cells."""

    def current(self) -> "AssignmentQuerySet":
        """Return the cells that are in force, since no later version has replaced them."""
        return self.filter(replaced_in=None)

    def in_version(self, version: Version) -> "AssignmentQuerySet":
        """Return every cell that the version shows, also those that it shares with earlier versions."""
        not_yet_replaced = models.Q(replaced_in=None) | models.Q(replaced_in__number__gt=version.number)
        return self.filter(not_yet_replaced, added_in__roster=version.roster_id, added_in__number__lte=version.number)

    def shifts(self) -> "AssignmentQuerySet":
        """Return the cells that hold a shift, and leave out the days off."""
        return self.filter(shift_type__isnull=False)


class Assignment(Cell):
    """One published cell, shared by every version from the one that added it until the one that replaced it."""

    # With an index on the ward or the shift type alone, PostgreSQL reads all of its years to find one month.
    ward = models.ForeignKey(Ward, models.PROTECT, related_name="+", db_index=False)
    added_in = models.ForeignKey(Version, models.PROTECT, related_name="added")
    # Empty while the cell is in force.
    replaced_in = models.ForeignKey(Version, models.PROTECT, null=True, related_name="replaced", db_index=False)
    # The times, minutes, title and place are copied when published, so that editing a shift type or a ward rewrites
    # neither the past nor a calendar. A day off has none of them.
    starts_at = models.DateTimeField(null=True)
    ends_at = models.DateTimeField(null=True)
    minutes = models.PositiveSmallIntegerField(default=0)
    # The shift's unpaid break. With this, a shift across a clock change is paid for its real length.
    unpaid_minutes = models.SmallIntegerField(default=0)
    # The names of the shift and of the ward.
    title = models.CharField(max_length=200, blank=True)
    place = models.CharField(max_length=200, blank=True)
    label = models.CharField(max_length=16, choices=Label, blank=True)
    label_origin = models.CharField(max_length=16, choices=LabelOrigin, blank=True)
    absence = models.CharField(max_length=16, choices=CellAbsence, blank=True)
    # For a day off: the shift that was taken off because the nurse was away. Any leave of that day is worth it.
    in_place_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)

    objects = AssignmentQuerySet.as_manager()

    class Meta:
        ordering = ["day", "id"]
        indexes = [
            models.Index(fields=["nurse", "day"]),
            models.Index(fields=["ward", "day"]),
            # If it held the cells in force too, SQLite would choose it, and read every year to find one month.
            models.Index(fields=["replaced_in"], condition=models.Q(replaced_in__isnull=False), name="replaced_cells"),
            models.Index(
                fields=["ward", "day"],
                condition=models.Q(label_origin="doubtful", replaced_in=None),
                name="doubtful_labels",
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                "ward", "nurse", "day", condition=models.Q(replaced_in=None), name="one_current_cell_in_a_ward"
            ),
            models.UniqueConstraint(
                "nurse",
                "day",
                condition=models.Q(replaced_in=None, shift_type__isnull=False) & ~models.Q(absence="overtaken"),
                name="one_current_shift_a_day",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.nurse}, {self.day}: {self.code}"
