"""From files, or a synthetic town, to an `Area`."""
