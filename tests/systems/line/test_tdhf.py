import numpy as np
import pytest

import bsclib


def test_check_values():
    problem = bsclib.HookeAtom().in_basis(40)
    spectrum = bsclib.solve(problem, "TDHF", states=4)
    assert bsclib.hartree_fock(problem).energy == pytest.approx(1.378974068, abs=1e-9)
    assert spectrum.energies[0] == pytest.approx(1.378974068, abs=1e-9)
    assert spectrum.excitation_energies == pytest.approx([1, 1.92244406, 2.87760987], abs=1e-8)
    assert spectrum.oscillator_strengths == pytest.approx([2, 0, 0], abs=1e-7)
    assert bsclib.polarizability(problem, 0.5, "TDHF") == pytest.approx(2 / 0.75, abs=1e-7)


def test_equals_pyscf_on_the_same_integrals():
    gto, scf = pytest.importorskip("pyscf.gto"), pytest.importorskip("pyscf.scf")
    problem = bsclib.Trap(lambda x: x**2 / 2 + 0.1 * x**3 + 0.05 * x**4, 2.0).build(12, 1.5)[0]
    values = [problem.contact_values] * 4
    mol = gto.M(verbose=0)
    mol.nelectron, mol.incore_anyway = 2, True
    field = scf.RHF(mol)
    field.get_hcore = lambda *_: np.diag(problem.orbital_energies)
    field.get_ovlp = lambda *_: np.eye(13)
    field._eri = 2.0 * np.einsum("ix,jx,kx,lx->ijkl", *values)
    field.run(init_guess="1e", conv_tol=1e-14, conv_tol_grad=1e-9)
    action, _ = pytest.importorskip("pyscf.tdscf").rhf.TDHF(field).gen_vind()
    roots = np.sort(np.linalg.eigvals(action(np.eye(24))).real)[12:]
    spectrum = bsclib.solve(problem, "TDHF", states=13)
    assert spectrum.energies[0] == pytest.approx(field.e_tot, abs=1e-10)
    assert spectrum.excitation_energies == pytest.approx(roots, abs=1e-7)


def test_attraction_in_a_double_well_breaks_the_symmetric_determinant():
    problem = bsclib.Trap(lambda x: x**2 / 2 + 5 * np.exp(-(x**2)), -2.0).in_basis(30)
    with pytest.raises(bsclib.InstabilityError, match="no minimum"):
        bsclib.solve(problem, "TDHF")
