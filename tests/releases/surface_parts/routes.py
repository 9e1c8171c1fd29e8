"""Each route's address and name, and what each of its blanks takes.

A blank is judged by resolving addresses, and not by its converter. So a converter may be renamed, and a new route that
hides an old one is noticed.
"""

from itertools import product

from django.urls import Resolver404, get_resolver, resolve, reverse

# A blank takes a sort of value if it takes every sample of it.
_SAMPLES = {
    "number": ["7", "0", "9007199254740992"],
    "month": ["2027-03", "1999-12"],
    "date": ["2027-03-01", "1973-01-01", "2198-12-31"],
    "uuid": ["0bea74e3-a7b9-493d-805e-3fa9eacd7ad4"],
    # A ward's short name at its shortest and its longest, and a secret such as a feed's.
    "slug": ["w", "Ward_7-a", "w" * 50, "-Uc_aWNgILBX_NadRRUvmApSoxPcaOl-4qrhGrLwL4_"],
}


def read_routes():
    """Return an entry for each named route. Of Django's admin, only the first page is promised."""
    entries = {reverse("admin:index"): {"name": "admin:index"}}
    addresses_by_name = get_resolver().reverse_dict
    # The same addresses are also listed under their views.
    route_names = [key for key in addresses_by_name if isinstance(key, str)]
    for route_name in route_names:
        for spellings, *_rest in addresses_by_name.getlist(route_name):
            for template, blanks in spellings:
                address = "/" + template % dict.fromkeys(blanks, "{}")
                if facts := _route_facts(route_name, address, len(blanks)):
                    entries[address] = facts
    return entries


def _route_facts(route_name, address, blank_count):
    """Return the route's name and the sorts that each blank takes, or None if no address reaches the route."""
    first_samples = [samples[0] for samples in _SAMPLES.values()]
    for values in product(first_samples, repeat=blank_count):
        if _reaches(route_name, address, values):
            facts = {"name": route_name}
            for position in range(blank_count):
                facts[f"blank {position}"] = _sorts_taken(route_name, address, values, position)
            return facts
    return None


def _sorts_taken(route_name, address, working_values, position):
    """Return the sorts of value that one blank takes, while the others keep values that are known to work."""
    before = working_values[:position]
    after = working_values[position + 1 :]
    return [
        sort
        for sort, samples in _SAMPLES.items()
        if all(_reaches(route_name, address, (*before, sample, *after)) for sample in samples)
    ]


def _reaches(route_name, address, values):
    try:
        return resolve(address.format(*values)).url_name == route_name
    except Resolver404:
        return False
