"""The search for a roster, stage by stage."""
