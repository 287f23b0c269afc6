# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Hoorn
years: 11
town: {arrests: 222, aeds: 84, inhabitants: 72493, area_km2: 21, lon: 5.07, lat: 52.657, seed: 0}
