"""Fits to readings: straight lines, a free spin, and the search for the keys of a case."""
