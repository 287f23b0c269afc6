# Jobs side by side on this machine, which share its cores. Needs aedmodel[joblib].
defaults: [joblib, _self_]
n_jobs: -1  # -1: a job per core
batch_size: 1
