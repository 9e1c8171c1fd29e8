"""Presets: ordinary rules, each with its source, that a ward copies and can then edit."""

from wards.presets import europe, japan, paper, preset, taiwan
from wards.presets.preset import Preset

PRESETS: dict[str, Preset] = {
    "taiwan-standard": taiwan.STANDARD,
    "taiwan-two-week": taiwan.TWO_WEEK,
    "taiwan-four-week": taiwan.FOUR_WEEK,
    "eu": europe.DIRECTIVE,
    "uk-long-days": europe.UK_LONG_DAYS,
    "japan": japan.GUIDELINE,
    "paper": paper.PAPER,
    "own": preset.OWN,
}

__all__ = ["PRESETS", "Preset"]
