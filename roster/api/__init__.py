"""The REST API. It calls the same actions as the pages, and they check the permissions."""
