# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Koggenland
years: 11
town: {arrests: 77, aeds: 56, inhabitants: 22522, area_km2: 83, lon: 4.949, lat: 52.646, seed: 0}
