"""The Python half of the adapter. Plugins import `api`, never this."""
