"""What the user describes: the unit, its outlines or meshes, and its walls at rest."""
