"""A port-Hamiltonian model: its response, its files, and its form in other libraries."""

import math
import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import (
    ComplexArray,
    PathLike,
    RealArray,
    optional_module,
    parameter_name,
    real_array,
    real_vector,
    references,
    warn,
)


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """The passive system x' = (J − R) Q x + (G − P) u, y = (G + P)ᵀ Q x + (S + N) u, with time in seconds.

    Attributes:
        J, R, Q: n × n. J is skew-symmetric and Q positive definite.
        G, P: n × m. The matrix [R P; Pᵀ S] is positive semi-definite.
        S, N: m × m, symmetric and skew-symmetric. This S is not the scattering matrix.
        form: What the transfer function is: "Z" in ohm or "Y" in siemens.
        z0: The reference impedance of each port.
        f_min_hz, f_max_hz: The band that the model was fitted in.
        hertz: The frequencies that it was fitted at. Empty for a point of a parametric model.
        id, device, band, status, message, rms_error, dc_supplied: Where it came from, for exported files.
    """

    J: RealArray
    R: RealArray
    Q: RealArray
    G: RealArray
    P: RealArray
    S: RealArray
    N: RealArray
    form: str
    z0: RealArray
    f_min_hz: float
    f_max_hz: float
    hertz: RealArray = field(default_factory=lambda: np.empty(0))
    id: str = "model"
    device: str = "model"
    band: str = "full"
    status: str = "ok"
    message: str = ""
    rms_error: float = math.nan
    dc_supplied: bool = False

    @property
    def order(self) -> int:
        """The number of states, n."""
        return len(self.J)

    @property
    def ports(self) -> int:
        """The number of ports, m."""
        return len(self.S)

    def state_space(self) -> tuple[RealArray, RealArray, RealArray, RealArray]:
        """A, B, C and D of the transfer function `form`."""
        return (self.J - self.R) @ self.Q, self.G - self.P, (self.G + self.P).T @ self.Q, self.S + self.N

    def response(self, hertz: ArrayLike, parameter: str = "S", z0: ArrayLike | None = None) -> ComplexArray:
        """The model at any frequencies, of the shape (samples, ports, ports), or (ports, ports) for one number.

        Args:
            hertz: Frequencies, in any order.
            parameter: "S", "Z" or "Y". Where the model has no such form, the values are not finite.
            z0: The reference of S, if not the model's own.
        """
        points = real_array("hertz", hertz)
        values = _core.response(self, points.reshape(-1), parameter_name(parameter), self._references(z0))
        return np.ascontiguousarray(values).reshape(*points.shape, self.ports, self.ports)

    def export(
        self,
        path: PathLike,
        format: str | None = None,
        *,
        name: str = "",
        noise: bool = False,
        hertz: ArrayLike | None = None,
        parameter: str = "S",
        z0: ArrayLike | None = None,
        touchstone_version: int | None = None,
        force: bool = False,
    ) -> str:
        """Writes the model as `phstudy export` does, and returns the name of the subcircuit if there is one.

        Args:
            path: The file.
            format: "spice", "touchstone" or "mat". By default, what the file's extension says.
            name: SPICE: the subcircuit's name, if not the device's.
            noise: SPICE: a circuit whose thermal noise is the model's own.
            hertz: Touchstone: ascending frequencies, if not those of the fit.
            parameter: Touchstone: "S", "Z" or "Y".
            z0: Touchstone: the reference, if not the model's own.
            touchstone_version: 1 or 2. By default 1, where the name and the references allow it.
            force: Replace a file that no export wrote. Without it, that raises FileExistsError.
        """
        if touchstone_version not in (None, 1, 2):
            raise ValueError(f"touchstone_version is {touchstone_version!r}; it must be 1 or 2")
        options = {
            "name": str(name),
            "noise": bool(noise),
            "hertz": real_vector("hertz", [] if hertz is None else hertz),
            "parameter": parameter_name(parameter),
            "z0": self._references(z0).tolist(),
            "touchstone_version": touchstone_version or 0,
            "force": bool(force),
        }
        subcircuit, messages = _core.export(self, os.fsencode(path), format, options)
        warn(messages)
        return subcircuit

    def to_network(self, hertz: ArrayLike | None = None, z0: ArrayLike | None = None) -> Any:
        """A scikit-rf Network at `hertz`: by default where the model was fitted, or else at 1001 points of its band."""
        skrf = optional_module("skrf", "scikit-rf")
        if hertz is None:
            hertz = self.hertz if len(self.hertz) else np.linspace(self.f_min_hz, self.f_max_hz, 1001)
        points = real_vector("hertz", hertz)
        return skrf.Network(
            frequency=skrf.Frequency.from_f(points, unit="Hz"),
            s=self.response(points, "S", z0),
            z0=np.tile(self._references(z0), (len(points), 1)),
            name=self.device,
        )

    def to_pymor(self) -> Any:
        """A pyMOR PHLTIModel. pyMOR's feedthrough is S − N, so its N is the negative of this model's."""
        iosys = optional_module("pymor.models.iosys", "pymor")
        return iosys.PHLTIModel.from_matrices(self.J, self.R, self.G, P=self.P, S=self.S, N=-self.N, Q=self.Q)

    def to_scipy(self) -> Any:
        """A scipy.signal.StateSpace of the transfer function `form`."""
        return optional_module("scipy.signal", "scipy").StateSpace(*self.state_space())

    def _references(self, z0: ArrayLike | None) -> RealArray:
        return references(self.z0 if z0 is None else z0, self.ports)

    def __repr__(self) -> str:
        return f"<Model {self.id}: {self.ports}-port {self.form} of order {self.order}>"
