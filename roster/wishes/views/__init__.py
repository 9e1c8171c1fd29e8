"""One nurse's wishes, and the whole ward's."""
