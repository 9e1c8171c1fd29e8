"""What an import did, or would do."""

from dataclasses import dataclass, field
from hashlib import sha256


@dataclass
class Outcome:
    # What changes, and what is left out or needs a look.
    changes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    broken: list[str] = field(default_factory=list)
    # How the sheet was read: its headings, and a row for each nurse.
    headings: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    # The page to go on to.
    address: str = ""

    @property
    def digest(self) -> str:
        """So that what is imported is what was previewed."""
        return sha256(repr((self.changes, self.headings, self.rows)).encode()).hexdigest()[:16]
