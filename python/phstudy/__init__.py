"""Small passive port-Hamiltonian models from frequency-response data.

>>> result = phstudy.fit(network, target_error=1e-3)
>>> result.model.response(hertz, "S")
>>> result.model.export("model.cir")

`fit` and `fit_parametric` make models, `read_devices` reads measurements from files, and `read_results` opens what
the program `phstudy` wrote.
"""

from . import _core
from ._arguments import DataWarning
from ._device import Device, read_devices
from ._fit import FitResult, fit, fit_settings
from ._model import Model
from ._parametric import KnownDevice, ParametricModel, ParametricResult, fit_parametric
from ._results import Results, read_results

__version__ = _core.version
__all__ = [
    "DataWarning",
    "Device",
    "FitResult",
    "KnownDevice",
    "Model",
    "ParametricModel",
    "ParametricResult",
    "Results",
    "fit",
    "fit_parametric",
    "fit_settings",
    "read_devices",
    "read_results",
]
