# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Heiloo
years: 11
town: {arrests: 97, aeds: 16, inhabitants: 22857, area_km2: 19, lon: 4.709, lat: 52.601, seed: 0}
