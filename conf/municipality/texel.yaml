# Synthetic. Counts: Buter et al. (2024), Table 3. Inhabitants, area, centre: CBS/Kadaster, 2017.
defaults: [custom, _self_]
name: Texel
years: 11
town: {arrests: 108, aeds: 65, inhabitants: 13545, area_km2: 165, lon: 4.805, lat: 53.079, seed: 0}
