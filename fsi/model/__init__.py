"""The model of a unit: its gaps, the compliances of its bodies, and the coupled equations."""
