"""How well the risk models foresee arrests: the figures of docs/risk.md."""
