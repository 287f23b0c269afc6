"""The result dataset, and the files, plots and report that are made from it."""
