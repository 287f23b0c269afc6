# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Castricum
years: 11
town: {arrests: 150, aeds: 49, inhabitants: 35216, area_km2: 55, lon: 4.683, lat: 52.558, seed: 0}
