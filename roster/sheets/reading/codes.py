"""What wards commonly write in a cell. A code is always matched whole: `D/特` is work, and `病E` is not."""

import re

from roster.sheets.reading.unpacking import NO_VALUE
from solver.vocabulary import OFF
from wards.text import fold_text


def match_key(text: str) -> str:
    """Return the key that a code or a name is compared by: the same for any letter case, width and spacing."""
    return fold_text(text).replace(" ", "")


def _meanings_by_key(**words_by_meaning: str) -> dict[str, str]:
    """Return each word's meaning by the word's key. The words of one meaning are separated by commas."""
    meanings = {}
    for meaning, words in words_by_meaning.items():
        for word in words.split(","):
            meanings[match_key(word)] = meaning
    return meanings


USUAL_SHIFTS = _meanings_by_key(
    D="D,day,days,day shift,白,白班,日班,日,日勤",
    E="E,evening,eve,小夜,小夜班,小,準夜,準夜勤,準",
    N="N,night,nights,night shift,大夜,大夜班,大,深夜,深夜勤,深",
)
# The kinds of day off that Taiwan's law tells apart.
LABELS = _meanings_by_key(regular="例,例假,例休", rest="息,休息日", holiday="國,國假,國定假日")
DAYS_OFF = _meanings_by_key(OFF="OFF,O,0,X,/,-,–,—,.,·,×,day off,休,休假,公休,休み,○") | dict.fromkeys(LABELS, OFF)
# Some wards mark the days that are worked with these.
DOUBTFUL_MARKS = {match_key(mark) for mark in "X×○"}
USUAL_LEAVE = _meanings_by_key(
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
    """Return whether the text is a common word for a shift, a day off or a kind of leave."""
    key = match_key(text)
    return key in USUAL_SHIFTS or key in DAYS_OFF or key in USUAL_LEAVE


def is_number(text: str) -> bool:
    """Return whether the text is a figure, such as 8, 7:30 or 80%, or a formula that would give one."""
    return text == NO_VALUE or bool(re.fullmatch(r"[-+]?[0-9]+([.,:/][0-9]+)?%?|=.+", text))


def is_total_or_note(label: str) -> bool:
    """Return whether what stands in the place of a name heads a row of totals or a note."""
    return bool(_TOTALS.search(fold_text(label)) or _NOTES.search(fold_text(label)))


def code_to_avoid(text: str) -> str:
    """Return the code in a wish such as "-N" or "no N", or "" if the text is no such wish."""
    found = re.fullmatch(r"(?:[-×!]|x ?|not? |不上?)(\S.*)", fold_text(text))
    return found[1] if found else ""
