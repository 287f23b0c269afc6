# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Beemster
years: 11
town: {arrests: 34, aeds: 28, inhabitants: 9205, area_km2: 72, lon: 4.917, lat: 52.559, seed: 0}
