# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Opmeer
years: 11
town: {arrests: 49, aeds: 26, inhabitants: 11420, area_km2: 42, lon: 4.954, lat: 52.716, seed: 0}
