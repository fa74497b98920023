"""Cooper-Frye particlization: from a freeze-out surface to hadron spectra, flow and events.

    import particlize as pz
    spectra = pz.spectra("surface.dat", species=["pi+", "p"], pt=[0.5, 1, 2], df="ptm", decays=True)
    print(spectra.at(pdg=211)["v2"])

Functions, keywords and columns have the names of the driver's commands, flags and columns. Units are GeV and fm.
`CooperFrye` and `FeedDown` make an `Emission`, which is prepared once for many questions, as in C++.
`Options` lists the keywords that all share. `particlize.frzout` stands in for the package frzout.
"""
from . import _core
from ._analysis import analyze
from ._emission import CooperFrye, Emission, FeedDown
from ._events import Sampler, sample
from ._gas import Gas
from ._keywords import Options
from ._messages import ConvergenceError, Error, InputError, ModelError, ParticlizeWarning
from ._result import Result
from ._smooth import coefficients, conservation, emission, event_average, event_statistics, moments, observables, polarization, spectra, yields
from ._surface import Surface, read_surface

__all__ = ["ConvergenceError", "CooperFrye", "Emission", "Error", "FeedDown", "Gas", "HadronGas", "InputError", "ModelError", "Options",
           "ParticlizeWarning", "Result", "Sampler", "Surface", "analyze", "coefficients", "conservation", "emission", "event_average",
           "event_statistics", "models", "moments", "observables", "polarization", "read_surface", "sample", "simd", "spectra", "yields"]
HadronGas = Gas  # its name in C++
__version__: str = _core.version
models: tuple[str, ...] = tuple(_core.models)  # the values of df
simd: str = _core.simd  # the build in use: baseline, avx2 or avx512
