"""What the studies share: their command line, towns, the paper's figures and drawing."""
