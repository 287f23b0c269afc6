name: sample
size: 50000
