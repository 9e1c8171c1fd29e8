"""Filters that show a number of minutes: `in_hours` as hours, and `duration` as hours and minutes in words."""

from django.template import Library

from wards.fields import in_hours
from wards.text import describe_minutes

register = Library()
register.filter(in_hours)
register.filter("duration", describe_minutes)
