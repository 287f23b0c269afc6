name: null  # null: the file's name
arrests: null
existing: null  # AEDs in place
candidates: null  # points or building outlines; null: a grid
boundary: null
exclude: null  # water
population: null
holdout: null  # later arrests, used only to score the plan
crs: null  # for files that state none and are not in degrees
years: null  # how long the arrests were collected, if the file has no dates
read: {}  # how to read a file, such as read.arrests.x=Easting
town: null  # the facts of a synthetic town
