"""What makes the parts one site: settings, addresses, the home and log-in pages, serving, and the demo."""
