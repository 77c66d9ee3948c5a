"""What every model and question shares: a process, its survival curve, and the choice of a method."""
