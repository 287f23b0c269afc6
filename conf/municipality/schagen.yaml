# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Schagen
years: 11
town: {arrests: 209, aeds: 91, inhabitants: 46193, area_km2: 172, lon: 4.749, lat: 52.785, seed: 0}
