"""Find what a later surface takes away from a released one. Whatever it only adds is fine.

An entry named `whole > member` is an argument, flag or field of `whole`. Most facts about an entry must stay as they
are, and a list of values may grow. The facts that limit what a program may send are different, since those may be
loosened or dropped, and never tightened or added:

    required     It has to be given.
    needs        The fields that have to be given.
    choices      The only values that it takes.
    least, most  The limits of its value or of its length.
    pattern      The expression that it has to match.
"""

_LIMITING_FACTS = ("required", "needs", "choices", "least", "most", "pattern")


def broken_promises(released, present):
    """Return a sentence for each thing that the released entries promise and the present ones do not keep."""
    sentences = []
    for name, released_facts in released.items():
        if name in present:
            changes = [*_lost_facts(released_facts, present[name]), *_tighter_limits(released_facts, present[name])]
            sentences += [f"{name}: {change}" for change in changes]
        else:
            sentences.append(f"{name}: it is gone")
    for name, facts in present.items():
        whole = name.rpartition(" > ")[0]
        if name not in released and whole in released and facts.get("required"):
            sentences.append(f"{name}: it is new, and required")
    return sentences


def _lost_facts(released, present):
    """Describe each of one entry's facts that has changed, apart from its limits."""
    for fact, released_value in released.items():
        if fact in _LIMITING_FACTS:
            continue
        if fact not in present:
            yield f"{fact} was {released_value!r}, and is gone"
        elif isinstance(released_value, list) and fact != "default":
            if lost := _missing_from(present[fact], released_value):
                yield f"{fact} lost {lost}"
        elif released_value != present[fact]:
            yield f"{fact} was {released_value!r}, and is {present[fact]!r}"


def _tighter_limits(released, present):
    """Describe each way in which one entry refuses input that it took when it was released."""
    if present.get("required") and not released.get("required"):
        yield "it is now required"
    if newly_needed := _missing_from(released.get("needs", []), present.get("needs", [])):
        yield f"it now needs {newly_needed}"
    for fact in ("choices", "least", "most", "pattern"):
        if fact not in present:
            continue
        if fact not in released:
            yield f"{fact} is new: {present[fact]!r}"
        elif _is_tighter(fact, released[fact], present[fact]):
            yield f"{fact} was {released[fact]!r}, and is {present[fact]!r}"


def _is_tighter(fact, released_limit, present_limit):
    if fact == "choices":
        return bool(_missing_from(present_limit, released_limit))
    if fact == "least":
        return present_limit > released_limit
    if fact == "most":
        return present_limit < released_limit
    # Whether one pattern takes all that another does cannot be told, so any change counts.
    return present_limit != released_limit


def _missing_from(values, wanted):
    return [value for value in wanted if value not in values]
