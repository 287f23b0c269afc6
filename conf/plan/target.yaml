name: target
coverage: 0.5  # a fraction of 1
