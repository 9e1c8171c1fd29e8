"""Small wards for tests. Everything in data/ and examples/ is made up, apart from the paper's tables."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "examples"

SHIFTS = [
    {"code": "D", "start": "08:00", "end": "16:00"},
    {"code": "E", "start": "16:00", "end": "00:00"},
    {"code": "N", "start": "00:00", "end": "08:00"},
]


def ward_data(*rules, nurses=("A",), days=7, **keys):
    """A ward file's contents. It starts on Monday 1 March 2027."""
    return {
        "start": "2027-03-01",
        "days": days,
        "timezone": "Asia/Taipei",
        "shifts": SHIFTS,
        "nurses": [{"id": nurse} if isinstance(nurse, str) else nurse for nurse in nurses],
        "rules": list(rules),
        **keys,
    }


def codes(row):
    """A row written a letter a day, with a dot for a day off."""
    return ["OFF" if letter == "." else letter for letter in row]
