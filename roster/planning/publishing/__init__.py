"""Published rosters: making a version, and judging and publishing a change to a few cells."""
