"""Who has had more than her part over the year, and how the next roster evens that out."""
