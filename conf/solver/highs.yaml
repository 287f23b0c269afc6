name: highs
time_limit: 120  # seconds; the best plan and bound so far are kept
gap: 1.0e-4
threads: null
iterations: null
reduce: true  # false: the paper's model, untouched
