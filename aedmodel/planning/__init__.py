"""From demand and sites to a `Problem`, and from its solution to advice."""
