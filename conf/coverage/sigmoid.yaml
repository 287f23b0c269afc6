# 1 / (1 + exp(steepness * (d / cutoff - midpoint)))
name: sigmoid
steepness: 12
midpoint: 0.5
