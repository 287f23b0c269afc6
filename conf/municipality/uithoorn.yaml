# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Uithoorn
years: 11
town: {arrests: 105, aeds: 7, inhabitants: 29201, area_km2: 19, lon: 4.791, lat: 52.238, seed: 0}
