# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Medemblik
years: 11
town: {arrests: 167, aeds: 80, inhabitants: 44058, area_km2: 126, lon: 5.1, lat: 52.722, seed: 0}
