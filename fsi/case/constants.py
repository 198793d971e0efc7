"""Physical constants of the model that several layers share."""

CLOSED_GAP_MM = 1e-7
"""A gap narrower than this, which is less than an atom, counts as closed."""
REFERENCE_C = 20.0
"""The temperature at which a case's dimensions hold."""
ROUGHNESS_MM = 20e-6
"""The size of a lapped wall's roughness. In a narrower gap, a model of smooth walls is in doubt."""


def below_roughness() -> str:
    """The words with which every warning says that a gap is as narrow as its walls are rough."""
    return f"below {1e6 * ROUGHNESS_MM:g} nm, the size of surface roughness"
