# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Zaanstad
years: 11
town: {arrests: 616, aeds: 44, inhabitants: 153679, area_km2: 83, lon: 4.773, lat: 52.464, seed: 0}
