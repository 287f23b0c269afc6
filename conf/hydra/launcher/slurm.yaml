# A Slurm job array. Needs aedmodel[slurm], and a sweep folder that the nodes share.
defaults: [submitit_slurm, _self_]
partition: null
account: null
cpus_per_task: 4
mem_gb: 8
timeout_min: 60
array_parallelism: 64  # jobs at a time
