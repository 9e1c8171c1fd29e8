"""The stylesheet's classes for shifts and days."""

from datetime import date

from wards.periods import is_weekend

# How many colours the stylesheet has for shifts.
PALETTE_SIZE = 8


def shift_class(position: int) -> str:
    """Return the class that colours the shift type at that position in its ward's list."""
    return f"shift-{position % PALETTE_SIZE}"


def day_classes(day: date, today: date) -> list[str]:
    """Return the classes that shade a weekend day and mark today."""
    classes = []
    if is_weekend(day):
        classes.append("weekend")
    if day == today:
        classes.append("today")
    return classes
