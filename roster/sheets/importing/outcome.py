"""The report of what an import did, or would do."""

from dataclasses import dataclass, field
from hashlib import sha256

_DIGEST_LENGTH = 16


@dataclass
class ImportReport:
    """What an import did, in words and as a table. Each step of the import adds to it, and the preview shows it."""

    # What changes in the ward's records. It is empty if the sheet holds nothing new.
    changes: list[str] = field(default_factory=list)
    # What is left out, or needs a look.
    notes: list[str] = field(default_factory=list)
    # The hard misses of an imported draft.
    broken: list[str] = field(default_factory=list)
    # How the sheet was read: its headings, and a row for each nurse.
    headings: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    # The page to go on to.
    address: str = ""

    @property
    def digest(self) -> str:
        """A short hash of the changes and the table, to check that what is imported is what was previewed."""
        text = repr((self.changes, self.headings, self.rows))
        return sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]
