name: binary
radius: null  # metres, for every mode; null: the shortest cutoff, 310 m on foot
