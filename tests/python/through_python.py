"""Turns a command line of the driver into the same call of the package."""
import sys
import warnings
from pathlib import Path

import particlize as pz

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "driver"))


def value_of(name, text):
    if name in ("pt", "phi", "y", "T", "muB", "pt_range", "y_range", "eta_range", "pce_mu"):
        return [float(word) for word in text.replace(":", ",").split(",")]
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return text


def call(command, *arguments):
    keywords = {}
    for flag in (argument for argument in arguments if str(argument).startswith("--")):
        name, _, text = flag[2:].partition("=")
        name = name.replace("-", "_")
        keywords[name.removeprefix("no_")] = value_of(name, text) if text else not name.startswith("no_")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pz.ParticlizeWarning)
        return getattr(pz, command)(*(argument for argument in arguments if not str(argument).startswith("--")), **keywords)


def table(*arguments):
    return call(*arguments).to_pandas().to_dict("records")
