"""Each kind of rule as a sentence with slots. One declaration gives both its words and its form."""

from wards.sentences.kinds import SENTENCES
from wards.sentences.text import sentence_of, title_of
from wards.sentences.words import Words

__all__ = ["SENTENCES", "Words", "sentence_of", "title_of"]
