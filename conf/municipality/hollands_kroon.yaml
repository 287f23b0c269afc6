# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Hollands Kroon
years: 11
town: {arrests: 199, aeds: 80, inhabitants: 47600, area_km2: 374, lon: 4.95, lat: 52.831, seed: 0}
