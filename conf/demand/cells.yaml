name: cells
spacing: 50  # metres
size: 100000  # beyond this many cells, the lightest merge
