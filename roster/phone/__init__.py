"""The installable web app: its manifest and service worker, pushes, and the copy of a nurse's shifts for offline."""
