# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Drechterland
years: 11
town: {arrests: 55, aeds: 26, inhabitants: 19384, area_km2: 60, lon: 5.165, lat: 52.665, seed: 0}
