name: relocate
n: null  # AEDs to place instead of the movable ones; null: as many
