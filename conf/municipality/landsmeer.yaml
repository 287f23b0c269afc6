# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Landsmeer
years: 11
town: {arrests: 32, aeds: 5, inhabitants: 11275, area_km2: 27, lon: 4.925, lat: 52.452, seed: 0}
