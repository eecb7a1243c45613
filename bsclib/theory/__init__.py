"""The equations of the method. Nothing here knows a system: see `protocols`."""
