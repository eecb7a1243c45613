"""Check a user's mean field, and take from it a copy of all that the correction needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bsclib.arguments import Array, whole_number
from bsclib.systems.molecules.backend import pyscf

_DEPENDENT = 1e-7  # overlap eigenvalue below which rounding would swamp an orbital's integrals


@dataclass(frozen=True, eq=False)
class Reference:
    """An RHF or ROHF determinant. Its orbitals are columns over the atomic orbitals."""

    mol: Any
    core_hamiltonian: Array
    nuclear_energy: float
    frozen: Array
    paired: Array  # doubly occupied and not frozen
    unpaired: Array
    virtual: Array

    @property
    def alpha(self) -> Array:
        """The occupied α orbitals that are not frozen. The β ones are `paired`."""
        return np.c_[self.paired, self.unpaired]

    @property
    def orbitals(self) -> Array:
        return np.c_[self.frozen, self.alpha, self.virtual]


def reference_from(mean_field: Any, frozen_core: int) -> Reference:
    _require_plain_hartree_fock(mean_field)
    mol, occupations = mean_field.mol.copy(), np.asarray(mean_field.mo_occ)
    mol.verbose = 0
    order = np.argsort(mean_field.mo_energy, kind="stable")
    doubly, singly, empty = (
        np.asarray(mean_field.mo_coeff)[:, order[occupations[order] == count]]
        for count in (2, 1, 0)
    )
    frozen = whole_number(frozen_core, "frozen_core")
    most = doubly.shape[1] - (singly.shape[1] == 0)
    if frozen > most:
        raise ValueError(
            f"frozen_core = {frozen} is impossible: it counts doubly occupied orbitals and must "
            f"leave some electrons, so use 0 to {most} here"
        )
    sizes, rotation = np.linalg.eigh(empty.T @ empty)
    reference = Reference(
        mol,
        np.array(mean_field.get_hcore()),
        float(mean_field.energy_nuc()),
        doubly[:, :frozen],
        doubly[:, frozen:],
        singly,
        empty @ rotation[:, sizes < 1 / _DEPENDENT],
    )
    mismatch = _energy(reference) - mean_field.e_tot
    if not abs(mismatch) < 1e-6:
        raise ValueError(
            f"the mean field's energy is {mismatch:.1e} Ha off that of its determinant with the "
            "Coulomb interaction: use plain RHF or ROHF, with no solvent, dispersion or model "
            "integrals, and run it again if the molecule has changed"
        )
    return reference


def _require_plain_hartree_fock(mean_field: Any) -> None:
    hf, remedy = pyscf.scf.hf, "use pyscf.scf.RHF(mol).run(), or ROHF for an open shell"
    if not isinstance(mean_field, hf.SCF):
        raise TypeError(f"Molecule takes a mean field, not {type(mean_field).__name__}: {remedy}")
    mol = mean_field.mol
    refused = {
        "a Kohn-Sham": isinstance(mean_field, hf.KohnShamDFT),
        "an unrestricted": isinstance(mean_field, pyscf.scf.uhf.UHF),
        "a periodic": hasattr(mol, "lattice_vectors"),
        "a generalised or relativistic": not isinstance(mean_field, hf.RHF),
        "a relativistic (X2C)": getattr(mean_field, "with_x2c", None) is not None,
        "a density fitting": getattr(mean_field, "with_df", None) is not None,
        "an ECP": mol.has_ecp(),
        "a range-separated": bool(mol.omega),
    }
    for kind, applies in refused.items():
        if applies:
            raise ValueError(
                f"Molecule does not take {kind} mean field: it needs restricted, all-electron "
                f"Hartree-Fock with exact integrals, so {remedy}"
            )
    if not mean_field.converged or mean_field.mo_coeff is None:
        raise ValueError(
            "the mean field is not converged: run it, and if need be raise its max_cycle or use "
            "mean_field.newton()"
        )
    if not np.isin(mean_field.mo_occ, (0, 1, 2)).all() or np.iscomplexobj(mean_field.mo_coeff):
        raise ValueError(f"the mean field has fractional occupations or complex orbitals: {remedy}")


def _energy(reference: Reference) -> float:
    beta = np.c_[reference.frozen, reference.paired]
    spins = np.array([c @ c.T for c in (np.c_[beta, reference.unpaired], beta)])
    coulomb, exchange = pyscf.scf.RHF(reference.mol).get_jk(reference.mol, spins)
    fields = reference.core_hamiltonian + (coulomb.sum(axis=0) - exchange) / 2
    return reference.nuclear_energy + float(np.vdot(spins, fields))
