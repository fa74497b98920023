"""Stands for the build of the library that suits this CPU best, or for the one that PARTICLIZE_SIMD names."""
import importlib
import importlib.util
import os

_usable = [width for width in importlib.import_module("particlize._cpu").widths if importlib.util.find_spec(f"particlize._core_{width}")]
if not _usable:
    raise ImportError("this build of particlize is only for other CPUs; build it again, and leave PARTICLIZE_SIMD out of CMAKE_ARGS")
simd = os.environ.get("PARTICLIZE_SIMD") or _usable[-1]
if simd not in _usable:
    raise ImportError(f"PARTICLIZE_SIMD is {simd!r}, but this CPU and this build have only {', '.join(_usable)}")
_chosen = importlib.import_module(f"particlize._core_{simd}")
globals().update({name: value for name, value in vars(_chosen).items() if not name.startswith("_")})
