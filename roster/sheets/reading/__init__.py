"""From a file's bytes to rows of names and codes. Nothing here reads or writes the database."""
