# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Bergen
years: 11
town: {arrests: 171, aeds: 42, inhabitants: 29844, area_km2: 98, lon: 4.671, lat: 52.664, seed: 0}
