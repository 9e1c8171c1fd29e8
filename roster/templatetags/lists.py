from django.template import Library

from wards.text import in_remarks, listed

register = Library()
register.filter(listed)
register.filter(in_remarks)
