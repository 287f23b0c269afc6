"""The paper's studies (docs/paper.md) and the benchmarks. They run from a checkout."""
