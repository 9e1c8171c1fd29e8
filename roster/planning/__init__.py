"""From records to a problem, through a run to a draft, and from a draft to a published version."""
