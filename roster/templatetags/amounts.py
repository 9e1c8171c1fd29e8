from django.template import Library

from wards.fields import in_hours

register = Library()
register.filter(in_hours)
