name: ils
time_limit: null  # seconds
gap: 1.0e-4
threads: null  # null: all cores
iterations: null  # null: until progress ends
