# @package _global_
# The settings of Buter et al. (2024): Botev's KDE, 50,000 sampled arrests, GRASP.
defaults:
  - override /risk: kde
  - override /demand: sample
  - override /solver: grasp
