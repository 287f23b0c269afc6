name: streets
network: null  # an OpenStreetMap extract, or any file of road lines
crs: null  # for a file that states none
max_offset: 100  # metres from a street beyond which a grid site is dropped
