name: greedy
time_limit: null
gap: 1.0e-4
threads: null
iterations: null
