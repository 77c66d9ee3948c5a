"""What finite-element solvers write: meshes, modes and stresses."""
