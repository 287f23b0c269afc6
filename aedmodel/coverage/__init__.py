"""How well an AED at one place serves an arrest at another."""
