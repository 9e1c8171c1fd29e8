"""What wards commonly write in a cell. A code is always matched whole: `D/特` is work, and `病E` is not."""

import re

from roster.sheets.reading.unpacking import NO_VALUE
from solver.vocabulary import OFF
from wards.text import folded


def match_key(text: str) -> str:
    return folded(text).replace(" ", "")


def _words(**meanings: str) -> dict[str, str]:
    return {match_key(word): meaning for meaning, words in meanings.items() for word in words.split(",")}


USUAL_SHIFTS = _words(
    D="D,day,days,day shift,白,白班,日班,日,日勤",
    E="E,evening,eve,小夜,小夜班,小,準夜,準夜勤,準",
    N="N,night,nights,night shift,大夜,大夜班,大,深夜,深夜勤,深",
)
LABELS = _words(regular="例,例假,例休", rest="息,休息日", holiday="國,國假,國定假日")
DAYS_OFF = _words(OFF="OFF,O,0,X,/,-,–,—,.,·,×,day off,休,休假,公休,休み,○") | dict.fromkeys(LABELS, OFF)
# Some wards mark the days that are worked with these.
DOUBTFUL = {match_key(mark) for mark in "X×○"}
USUAL_LEAVE = _words(
    annual="特,特休,年休,有休,AL,A/L,annual leave",
    in_lieu="補,補休,TOIL",
    training="公,公假,study,training",
    sick="病,病假,sick,SL",
)
_TOTALS = re.compile(r"^(sub)?totals?\b|^(sum|count|cover|razem|summe)$|合計|總計|小計|人數|人力|^計$")
_NOTES = re.compile(
    r"^(notes?|remarks?|comments?|legend|key|in charge)\b|\bon[- ]call\b|^(值班|備註|備考|說明|註|注|※)"
)


def is_usual(text: str) -> bool:
    return any(match_key(text) in words for words in (USUAL_SHIFTS, DAYS_OFF, USUAL_LEAVE))


def is_number(text: str) -> bool:
    return text == NO_VALUE or bool(re.fullmatch(r"[-+]?[0-9]+([.,:/][0-9]+)?%?|=.+", text))


def is_total_or_note(label: str) -> bool:
    return bool(_TOTALS.search(folded(label)) or _NOTES.search(folded(label)))


def avoided(text: str) -> str:
    """The code in a wish such as "-N" or "no N". Empty if it is no such wish."""
    found = re.fullmatch(r"(?:[-×!]|x ?|not? |不上?)(\S.*)", folded(text))
    return found[1] if found else ""
