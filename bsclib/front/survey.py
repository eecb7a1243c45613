"""He, H₂ and Be by four methods in growing bases: the table that chapter 8 reads.

`python -m bsclib.front.survey` regenerates it.
"""

import csv
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from bsclib.front.solver import solve
from bsclib.systems.molecules.backend import pyscf
from bsclib.systems.molecules.molecule import Molecule

TABLE = Path(__file__).with_name("survey.csv")
METHODS = ("FCI", "FCI+PBE", "LR-FCI+PBE", "LR-FCI+PBE (K=0)")
GEOMETRIES = {"He": "He", "H2": "H 0 0 0; H 0 0 1.4", "Be": "Be"}  # in bohr
SYMMETRIES = {"He": ("Ag", "B1u"), "H2": ("Ag", "B1u"), "Be": ("B1u",)}


class Case(NamedTuple):
    """A system in a basis, with so many further diffuse shells of both s and p."""

    system: str
    basis: str
    diffuse: int = 0


CASES = [
    *(Case("He", f"aug-cc-pV{x}Z", diffuse) for diffuse in (0, 3) for x in "DTQ5"),
    *(Case("H2", f"aug-cc-pV{x}Z", diffuse) for diffuse in (0, 2) for x in "DTQ"),
    *(Case("Be", f"{family}{x}Z") for family in ("cc-pV", "cc-pCV", "aug-cc-pV") for x in "DT"),
]


def shells(element: str, basis: str, diffuse: int) -> list[Any]:
    """PySCF's shells, continued by exponents that fall by a factor of 3 each."""
    found = list(pyscf.gto.load(basis, element))
    for momentum in (0, 1):
        lowest = min(row[0] for shell in found if shell[0] == momentum for row in shell[1:])
        found += [[momentum, [lowest / 3**step, 1.0]] for step in range(1, diffuse + 1)]
    return found


def compute(case: Case) -> dict[str, list[float]]:
    """By method: the ground state, then the lowest excited singlet of each symmetry."""
    geometry = GEOMETRIES[case.system]
    element = geometry.split()[0]
    basis = {element: shells(element, case.basis, case.diffuse)}
    mol = pyscf.gto.M(atom=geometry, basis=basis, unit="bohr", verbose=0)
    molecule = Molecule(pyscf.scf.RHF(mol).run(conv_tol=1e-11))
    energies = {}
    for method in METHODS:
        pairs = [solve(molecule, method, 2, name).energies for name in SYMMETRIES[case.system]]
        energies[method] = [float(pairs[0][0]), *(float(pair[1]) for pair in pairs)]
    return energies


def stored() -> dict[Case, dict[str, list[float]]]:
    """What `compute` gave for each of `CASES`."""
    table: dict[Case, dict[str, list[float]]] = {}
    rows = csv.reader(TABLE.read_text(encoding="utf-8").splitlines()[2:])
    for system, basis, diffuse, method, *energies in rows:
        case = Case(system, basis, int(diffuse))
        table.setdefault(case, {})[method] = [float(energy) for energy in energies if energy]
    return table


def main() -> None:
    lines = [
        "# Total energies in hartree. Written by: python -m bsclib.front.survey",
        "system,basis,diffuse,method,ground,first symmetry,second symmetry",
    ]
    for case in tqdm(CASES, desc="molecules", disable=None):
        for method, energies in compute(case).items():
            cells = [f"{energy:.7f}" for energy in energies] + [""] * (3 - len(energies))
            lines.append(",".join([*map(str, case), method, *cells]))
    TABLE.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
