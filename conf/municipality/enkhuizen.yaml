# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Enkhuizen
years: 11
town: {arrests: 76, aeds: 24, inhabitants: 18479, area_km2: 13, lon: 5.273, lat: 52.719, seed: 0}
