# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Heerhugowaard
years: 11
town: {arrests: 181, aeds: 39, inhabitants: 54950, area_km2: 40, lon: 4.845, lat: 52.677, seed: 0}
