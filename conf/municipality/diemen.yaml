# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Diemen
years: 11
town: {arrests: 100, aeds: 2, inhabitants: 27272, area_km2: 13, lon: 4.987, lat: 52.337, seed: 0}
