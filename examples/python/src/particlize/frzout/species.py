"""The species of frzout. Antiparticles are implied."""
from typing import Any

from .. import _core
from .._gas import HADRON

__all__ = ["identified", "species_dict", "urqmd"]


def _described(hadrons: list[tuple[Any, ...]]) -> dict[int, dict[str, Any]]:
    rows = {row[0]: dict(zip(HADRON.names or (), row)) for row in hadrons}
    return {pdg: {"name": row["multiplet"], "mass": row["mass"], "width": row["width"], "degen": row["degeneracy"], "boson": row["baryon"] == 0,
                  "charge": row["charge"], "has_anti": -pdg in rows,
                  **({"mass_range": (row["least_mass"], row["largest_mass"])} if row["least_mass"] < row["largest_mass"] else {})}
            for pdg, row in rows.items() if pdg > 0}


species_dict = _described(_core.frzout_gas([], True, False).hadrons())
identified = [211, 321, 2212]
urqmd = [pdg for pdg in _core.frzout_urqmd() if pdg > 0]
