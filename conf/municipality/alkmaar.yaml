# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Alkmaar
years: 11
town: {arrests: 392, aeds: 118, inhabitants: 108373, area_km2: 117, lon: 4.804, lat: 52.603, seed: 0}
