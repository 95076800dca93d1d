"""One model over device parameters."""

import copy
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arguments import PathLike, real_vector, warn
from ._device import Device, as_device
from ._model import Model
from ._request import Band, Progress, Request


@dataclass(frozen=True, eq=False, repr=False)
class ParametricModel:
    """A model whose matrices are polynomials in device parameters, and which is passive at every value of them.

    Attributes:
        ranges: For each parameter, the least and the largest value that it was fitted at.
        order, ports: The numbers of states and of ports.
        degree: The total degree of the polynomials.
    """

    ranges: dict[str, tuple[float, float]]
    order: int
    ports: int
    degree: int
    _record: _core.ParametricRecord

    def at(self, point: Mapping[str, float] | None = None, /, **values: float) -> Model:
        """The ordinary model at one value of each parameter, such as `at(length=2.5)`. Outside the range it warns."""
        given = {**(point or {}), **values}
        if given.keys() != self.ranges.keys():
            raise ValueError(
                f"the model needs a value for each of {list(self.ranges)}, but got {list(given)}"
            )
        fields, outside = self._record.at(real_vector("the point", [given[name] for name in self.ranges]))
        warn([outside] if outside else [])
        return Model(**fields)

    def export(self, path: PathLike, *, name: str = "", force: bool = False) -> str:
        """Writes one SPICE subcircuit that takes the parameters, and returns its name."""
        subcircuit, messages = self._record.export(os.fsencode(path), str(name), bool(force))
        warn(messages)
        return subcircuit

    def __repr__(self) -> str:
        return f"<ParametricModel over {', '.join(self.ranges)}: {self.ports}-port of order {self.order}, degree {self.degree}>"


@dataclass(frozen=True)
class KnownDevice:
    """A device that the fit was given. `left_out_error` is that of a model that had not seen it, or NaN."""

    name: str
    point: dict[str, float]
    rms_error: float
    left_out_error: float


@dataclass(frozen=True, eq=False, repr=False)
class ParametricResult:
    """What a fit over device parameters found.

    Attributes:
        status, message, diagnosis: As in FitResult.
        model: None if the fit failed.
        metrics: RMS errors. `worst_left_out_error` is what to expect between the known devices.
        devices: The error on each device.
    """

    status: str
    message: str
    diagnosis: str
    model: ParametricModel | None
    metrics: dict[str, float]
    devices: list[KnownDevice]

    @property
    def rms_error(self) -> float:
        """Over all known devices."""
        return self.metrics["rms_error"]

    def __repr__(self) -> str:
        return f"<ParametricResult {self.status}: {self.message or self.model}>"


def result_of_record(record: _core.ParametricRecord) -> ParametricResult:
    fields = record.fields()
    model = fields["model"] and ParametricModel(**fields["model"], _record=record)
    devices = [
        KnownDevice(name, dict(zip(model.ranges, point.tolist())), *errors)
        for name, point, *errors in fields["devices"]
    ]
    return ParametricResult(**{**fields, "model": model, "devices": devices})


def _family(members: Iterable[Any], over: Mapping[str, ArrayLike] | Sequence[str]) -> list[Device]:
    """Copies with distinct names, whose parameters are those of `over`."""
    devices = [copy.copy(as_device(member)) for member in members]
    if len({device.name for device in devices}) < len(devices):
        for index, device in enumerate(devices):
            device.name = f"{device.name}_{index:0{len(str(len(devices)))}}"
    if isinstance(over, Mapping):
        columns = {name: real_vector(name, values) for name, values in over.items()}
        for name, column in columns.items():
            if len(column) != len(devices):
                raise ValueError(f"{name} has {len(column)} values for {len(devices)} devices")
        for index, device in enumerate(devices):
            device.parameters = {name: float(column[index]) for name, column in columns.items()}
    return devices


def fit_parametric(
    devices: Iterable[Any],
    over: Mapping[str, ArrayLike] | Sequence[str] | str,
    *,
    degree: int | None = None,
    band: Band | None = None,
    measured_as: str | None = None,
    fill: str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> ParametricResult:
    """Fits one passive model to a family of devices, as a function of their parameters.

    Args:
        devices: Each a scikit-rf Network, a Device, the path of a file, or a tuple (hertz, values[, parameter[, z0]]).
        over: For each parameter, its value in each device; or the names of parameters that the Devices have.
        degree: The total degree of the polynomials. By default the data decides.
        band, measured_as, fill, time_limit, progress, **settings: As in `fit`.

    Raises:
        ValueError: The devices or a setting are unusable.
    """
    over = [over] if isinstance(over, str) else over
    if degree is not None and not (isinstance(degree, numbers.Integral) and 0 <= degree < 2**31):
        raise ValueError(f"degree is {degree!r}; it must be a whole number that is not negative")
    request = Request(settings, band, time_limit, progress, measured_as=measured_as, fill=fill)
    return result_of_record(_core.fit_parametric(_family(devices, over), list(over), degree, request))
