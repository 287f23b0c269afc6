"""Methods that choose sites for a `Problem`. They know no geography."""
