"""Where arrests will happen, and the demand points that stand for it."""
