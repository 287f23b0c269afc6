"""A bound below the linear relaxation: patches of points, each solved in whole numbers."""
