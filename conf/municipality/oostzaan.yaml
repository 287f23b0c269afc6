# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Oostzaan
years: 11
town: {arrests: 40, aeds: 1, inhabitants: 9652, area_km2: 16, lon: 4.876, lat: 52.453, seed: 0}
