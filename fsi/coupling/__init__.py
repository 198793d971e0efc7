"""Solids and film solved together: Newton, fixed point, error estimate, the result."""
