"""The elastic bodies: meshes, axisymmetric elasticity, wall compliance, Lamé estimates."""
