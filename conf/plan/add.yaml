name: add
n: 10  # new AEDs; 0 scores those in place
