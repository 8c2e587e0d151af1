"""Tables as they were found, before their cells have types."""
