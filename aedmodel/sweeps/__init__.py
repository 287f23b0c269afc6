"""Many runs from one command: which jobs there are, which are left, and their joint table."""
