"""Filters that join several texts into one, with the punctuation of the reader's language."""

from django.template import Library

from wards.text import join_list, join_remarks

register = Library()
register.filter(join_list)
register.filter(join_remarks)
