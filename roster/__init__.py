"""The web application, which says who works when: it plans and publishes rosters, and records what was worked."""
