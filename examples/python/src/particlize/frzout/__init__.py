"""HRG, Surface and sample, with the arguments and results of the package frzout:

    from particlize import frzout

HRG also takes a seed and a model.
"""
from .. import __version__
from . import species
from ._hrg import HRG
from ._sampling import Surface, sample
from .species import species_dict

__all__ = ["HRG", "Surface", "__version__", "sample", "species", "species_dict"]
