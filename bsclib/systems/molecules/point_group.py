"""Orbitals that belong to the irreducible representations of D2h or one of its subgroups.

The symmetry is found whether or not the molecule was built with it: it makes FCI several times
faster, and keeps degenerate partners apart.
"""

from dataclasses import dataclass

import numpy as np

from bsclib.arguments import Array
from bsclib.systems.molecules.backend import pyscf
from bsclib.systems.molecules.mean_field import Reference

_ABELIAN = {"SO3": "D2h", "Dooh": "D2h", "Coov": "C2v"}


@dataclass(frozen=True, eq=False)
class AdaptedOrbitals:
    """Orbitals as columns, with PySCF's number of each one's representation.

    The number of a product is the exclusive or of its factors'.
    """

    group: str
    orbitals: Array
    irreps: Array

    @property
    def numbers(self) -> dict[str, int]:
        """The group's representations by name, the totally symmetric one first."""
        return dict(pyscf.symm.param.IRREP_ID_TABLE[self.group])


def adapted_orbitals(reference: Reference, fock: Array) -> AdaptedOrbitals:
    """The active orbitals, diagonal in `fock`. The group is C1 if the determinant breaks it."""
    mol = reference.mol.copy()
    if not mol.symmetry:
        mol.build(symmetry=True)
    if mol.groupname in _ABELIAN:
        mol.symmetry_subgroup = _ABELIAN[mol.groupname]
        mol.build(symmetry=True)
    # An operator whose eigenvalue on a symmetry-adapted function is its representation's number
    adapted = np.hstack(mol.symm_orb)
    numbers = np.repeat(mol.irrep_id, [block.shape[1] for block in mol.symm_orb])
    marker = mol.intor("int1e_ovlp") @ (adapted * numbers) @ np.linalg.pinv(adapted)

    spaces = [reference.frozen, reference.paired, reference.virtual]
    marks, orbitals = zip(*(_eigenvectors(marker, space) for space in spaces), strict=True)
    every, irreps = np.hstack(orbitals), np.concatenate(marks)
    coupling = every.T @ reference.core_hamiltonian @ every
    forbidden = coupling[irreps.round()[:, None] != irreps.round()]  # nonzero in a field
    pure = np.abs(irreps - irreps.round()).max() < 1e-8 and np.abs(forbidden).max(initial=0) < 1e-5

    columns, labels = [], []
    for mark, space in zip(marks[1:], orbitals[1:], strict=True):
        for number in np.unique(mark.round() * pure):
            columns.append(_eigenvectors(fock, space[:, mark.round() * pure == number])[1])
            labels += [int(number)] * columns[-1].shape[1]
    return AdaptedOrbitals(mol.groupname if pure else "C1", np.hstack(columns), np.array(labels))


def _eigenvectors(operator: Array, space: Array) -> tuple[Array, Array]:
    values, rotation = np.linalg.eigh(space.T @ operator @ space)
    return values, space @ rotation
