from django.template import Library

from roster.planning.wording.misses import hours
from wards.fields import in_hours

register = Library()
register.filter(in_hours)
register.filter("duration", hours)
