"""Numerical tools that know nothing of pressure balances: arrays, quadratic elements, Fourier series, threads."""
