# Share of a mode at d km: weight * exp(slope * d), scaled so that the shares sum to 1.
# The slopes are illustrative, not fitted to data: the paper gives none. At 0 this is `mixed`.
defaults: [mixed, _self_]
name: logit
foot: {slope: -2.0}
bike: {slope: 0.0}
car: {slope: 0.5}
