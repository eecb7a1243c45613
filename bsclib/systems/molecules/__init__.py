"""Atoms and molecules, on the integrals, grids, libxc and FCI contractions of PySCF."""
