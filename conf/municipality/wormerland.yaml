# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Wormerland
years: 11
town: {arrests: 74, aeds: 6, inhabitants: 15820, area_km2: 45, lon: 4.855, lat: 52.503, seed: 0}
