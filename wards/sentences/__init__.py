"""Each kind of rule as a sentence with slots. One declaration gives both its words and its form."""

from wards.rule_kinds import SENTENCES
from wards.sentences.text import sentence_of, title_of
from wards.words import Words

__all__ = ["SENTENCES", "Words", "sentence_of", "title_of"]
