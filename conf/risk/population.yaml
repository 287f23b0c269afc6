name: population
column: null  # the count in municipality.population
