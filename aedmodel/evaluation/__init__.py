"""What a plan is worth on arrests that it has not seen."""
