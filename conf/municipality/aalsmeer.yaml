# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Aalsmeer
years: 11
town: {arrests: 99, aeds: 3, inhabitants: 31373, area_km2: 32, lon: 4.755, lat: 52.259, seed: 0}
