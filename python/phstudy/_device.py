"""The samples of a device: from arrays, from scikit-rf or from files."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import (
    ComplexArray,
    PathLike,
    RealArray,
    number_array,
    parameter_name,
    real_array,
    real_vector,
    references,
    require_path,
    warn,
)


class Device:
    """The frequency response of an m-port.

    Args:
        hertz: N frequencies, in any order.
        values: Complex, of the shape (N, m, m) and indexed [sample, row, column]; or (N,) for a one-port.
        parameter: "S", "Z" in ohm or "Y" in siemens.
        z0: The real reference impedance in ohm: one, or one for each port.
        feedthrough: The real m × m value at infinite frequency, if it is known.
        name: Names the model in exported files.
        parameters: What else describes the device, such as its temperature.
    """

    def __init__(
        self,
        hertz: ArrayLike,
        values: ArrayLike,
        parameter: str = "S",
        z0: ArrayLike = 50.0,
        *,
        feedthrough: ArrayLike | None = None,
        name: str = "device",
        parameters: Mapping[str, float | str] | None = None,
    ) -> None:
        self.hertz: RealArray = real_vector("hertz", hertz)
        matrices = np.asarray(number_array("values", values), np.complex128)
        shape, count = matrices.shape, len(self.hertz)
        if shape == (count,):
            matrices = matrices[:, None, None]
        elif len(shape) != 3 or shape != (count, shape[1], shape[1]) or shape[1] == 0:
            raise ValueError(
                f"values has the shape {shape}, but {count} frequencies need ({count}, ports, ports)"
            )
        self.values: ComplexArray = matrices
        self.parameter = parameter_name(parameter)
        self.z0: RealArray = references(z0, self.ports)
        self.feedthrough: RealArray | None = None
        if feedthrough is not None:
            self.feedthrough = np.atleast_2d(real_array("feedthrough", feedthrough))
            if self.feedthrough.shape != matrices.shape[1:]:
                raise ValueError(
                    f"feedthrough has the shape {self.feedthrough.shape}, but there are {self.ports} ports"
                )
        self.name = str(name)
        self.parameters = dict(parameters or {})

    @property
    def ports(self) -> int:
        """The number of ports, m."""
        return int(self.values.shape[1])

    @classmethod
    def from_network(cls, network: Any) -> "Device":
        """The S-parameters of a scikit-rf Network.

        They are renormalised to 50 ohm if the network's references are complex or vary with frequency.
        """
        z0 = np.asarray(network.z0)
        if len(z0) == 0:
            raise ValueError("the network has no samples")
        if z0.imag.any() or (z0 != z0[0]).any():
            network = network.copy()
            network.renormalize(50)
        return cls(network.f, network.s, "S", network.z0[0], name=network.name or "device")

    def __repr__(self) -> str:
        return f"<Device {self.name}: {self.ports}-port {self.parameter}, {len(self.hertz)} samples>"


def as_device(data: Any) -> Device:
    """A Device, a Network, the path of a file with one device, or the arguments of Device as a tuple."""
    if isinstance(data, Device):
        return data
    if isinstance(data, tuple) and 2 <= len(data) <= 4 and np.ndim(data[0]) > 0:
        return Device(*data)
    if isinstance(data, str | os.PathLike):
        devices = read_devices(data)
        if len(devices) != 1:
            raise ValueError(f"{data} holds {len(devices)} devices; choose one of phstudy.read_devices(path)")
        return devices[0]
    if all(hasattr(data, name) for name in ("f", "s", "z0")):
        return Device.from_network(data)
    raise ValueError(
        f"expected hertz and values, a scikit-rf Network, a Device or a path, but got one {type(data).__name__}"
    )


def option_texts(options: Mapping[str, Any]) -> dict[str, str]:
    """Input options as a command line gives them."""
    return {
        key: ",".join(map(str, value)) if isinstance(value, list | tuple | np.ndarray) else str(value)
        for key, value in options.items()
        if value is not None
    }


def read_devices(path: PathLike, **options: Any) -> list[Device]:
    """The devices of a file or a folder, in any format that the program reads.

    Args:
        path: A Touchstone, CSV, instrument, NumPy, MATLAB or HDF5 device file, or a folder of them.
        **options: A study's `input_options`, such as `frequency_unit="kHz"` or `name_pattern="{lot}_*"`.

    Raises:
        ValueError: A device cannot be read. The message has the file, the place and the cause.
    """
    require_path(path)
    devices, messages = _core.read_devices(os.fsencode(path), option_texts(options))
    warn(messages)
    return [Device(**fields) for fields in devices]
