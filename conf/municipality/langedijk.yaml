# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Langedijk
years: 11
town: {arrests: 65, aeds: 23, inhabitants: 27608, area_km2: 27, lon: 4.79, lat: 52.692, seed: 0}
