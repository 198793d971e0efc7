"""Sheets of readings: their columns, the conditions of each row, and measured fall rates."""
