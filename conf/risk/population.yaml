name: population
column: null  # the count in municipality.population
bandwidth: null  # metres over which a count at a point is spread; null: not at all
