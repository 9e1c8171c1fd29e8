from django.template import Library

from roster.planning.wording.misses import describe_minutes
from wards.fields import in_hours

register = Library()
register.filter(in_hours)
register.filter("duration", describe_minutes)
