"""Uncertainties by the GUM: uncertain inputs, least squares through them, and expanded uncertainties."""
