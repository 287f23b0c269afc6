# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Purmerend
years: 11
town: {arrests: 312, aeds: 47, inhabitants: 79928, area_km2: 25, lon: 4.971, lat: 52.503, seed: 0}
