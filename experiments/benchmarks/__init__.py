"""Benchmarks of the matrix and the solvers: `python -m experiments.benchmarks --help`."""
