# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Edam-Volendam
years: 11
town: {arrests: 146, aeds: 84, inhabitants: 35800, area_km2: 57, lon: 5.019, lat: 52.542, seed: 0}
