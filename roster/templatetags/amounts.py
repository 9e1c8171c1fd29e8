from django.template import Library

from wards.fields import in_hours
from wards.text import describe_minutes

register = Library()
register.filter(in_hours)
register.filter("duration", describe_minutes)
