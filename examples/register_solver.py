"""Register a solver of your own, here the best of some random plans, and compare it with `ils`.

python examples/register_solver.py
"""

import numpy as np

import aedmodel


def lottery(problem, run, tickets=200):
    """`run` holds the settings, and keeps the best plan that it is offered."""
    random = np.random.default_rng(run.seed)
    candidates = np.setdiff1d(np.arange(problem.coverage.shape[1]), problem.existing)
    for _ in range(tickets):
        new = random.permutation(candidates)[: problem.n]
        run.offer([*problem.existing, *new])
        if run.out_of_time():
            break


aedmodel.register_solver("lottery", lottery)

# A synthetic town with one existing AED. Cover falls to nothing at 500 m.
arrests = np.random.default_rng(0).normal(0, 600, (300, 2))
coverage = np.clip(1 - np.linalg.norm(arrests[:, None] - arrests, axis=2) / 500, 0, 1)
problem = aedmodel.Problem(coverage, n=6, existing=[0])

ours = aedmodel.solve(problem, "lottery", tickets=500)
default = aedmodel.solve(problem)
print(f"lottery: {ours.objective:.1%}; ils: {default.objective:.1%}; at most {default.bound:.1%}")
