# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Stede Broec
years: 11
town: {arrests: 62, aeds: 16, inhabitants: 21552, area_km2: 16, lon: 5.226, lat: 52.702, seed: 0}
