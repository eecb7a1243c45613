from functools import cache

import pytest


@pytest.fixture(scope="session")
def mean_field():
    """Converged RHF or ROHF objects, shared between tests: do not change them."""
    from pyscf import gto, scf

    @cache
    def build(atom, basis, **options):
        mol = gto.M(atom=atom, basis=basis, unit="bohr", verbose=0, **options)
        return scf.RHF(mol).run(conv_tol=1e-12)

    return build
