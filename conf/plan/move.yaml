name: move
moves: 5  # at most
n: 0  # new AEDs as well
