# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Ouder-Amstel
years: 11
town: {arrests: 62, aeds: 2, inhabitants: 13419, area_km2: 26, lon: 4.914, lat: 52.29, seed: 0}
