"""A case from a DXF drawing of a unit's section. `reader.py` lists the steps.

A point is a complex number in mm: x + iy on the sheet, and r + iz once the axis is known.
"""
