"""From the command line and YAML to validated settings, and from those to objects."""
