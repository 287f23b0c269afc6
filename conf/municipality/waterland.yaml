# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Waterland
years: 11
town: {arrests: 76, aeds: 35, inhabitants: 17290, area_km2: 56, lon: 5.015, lat: 52.453, seed: 0}
