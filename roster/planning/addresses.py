"""How the addresses of a ward and of its periods begin."""

from django.urls import register_converter
from django.urls.converters import StringConverter


class _PeriodKey(StringConverter):
    regex = "[0-9]{4}-[0-9-]+"


register_converter(_PeriodKey, "period")

WARD = "wards/<slug:slug>/"
MONTH = WARD + "<period:key>/"
