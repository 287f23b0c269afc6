# exp(-rate * metres). The paper prints 0.0012 for the car, which leaves 0.57 at its cutoff.
name: exponential
rate: {foot: 0.02, bike: 0.0085, car: 0.012}
