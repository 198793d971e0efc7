"""Many solves: sweeps, uncertainty, mesh convergence, fitting."""
