# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Den Helder
years: 11
town: {arrests: 253, aeds: 50, inhabitants: 56020, area_km2: 47, lon: 4.754, lat: 52.924, seed: 0}
