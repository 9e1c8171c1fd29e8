"""A stored rule as its kind's sentence: in words, or as a form with a field in each slot."""

from wards.sentences.text import sentence_of, title_of
from wards.words import WardWords

__all__ = ["WardWords", "sentence_of", "title_of"]
