"""Checks of arguments, the package's warning, and optional imports."""

import errno
import importlib
import os
import sys
import warnings
from collections.abc import Iterable
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

RealArray: TypeAlias = NDArray[np.float64]
ComplexArray: TypeAlias = NDArray[np.complex128]
PathLike = str | os.PathLike[str]


class DataWarning(UserWarning):
    """Something about the data or a model that the program `phstudy` would print as a warning."""


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that called into the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, DataWarning, stacklevel=level)


def number_array(name: str, value: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind not in "iufc":
        raise ValueError(f"{name} must hold numbers, but holds {array.dtype.name}")
    return array


def real_array(name: str, value: ArrayLike) -> RealArray:
    array = number_array(name, value)
    if np.iscomplexobj(array) and array.imag.any():
        raise ValueError(f"{name} must be real")
    return np.asarray(array.real, np.float64)


def real_vector(name: str, value: ArrayLike) -> RealArray:
    array = real_array(name, value)
    if array.squeeze().ndim > 1:
        raise ValueError(f"{name} has the shape {array.shape}, but must be a vector")
    return array.reshape(-1)


def references(z0: ArrayLike, ports: int) -> RealArray:
    """One reference impedance for each port."""
    ohms = real_vector("z0", z0)
    if len(ohms) not in (1, ports):
        raise ValueError(f"z0 has {len(ohms)} values for {ports} ports")
    if not (np.isfinite(ohms) & (ohms > 0)).all():
        raise ValueError(f"z0 is {z0!s}; it must be positive and finite")
    return np.resize(ohms, ports)


def parameter_name(parameter: str) -> str:
    if str(parameter).upper() not in ("S", "Z", "Y"):
        raise ValueError(f"parameter is {parameter!r}; it must be 'S', 'Z' or 'Y'")
    return parameter.upper()


def require_path(path: PathLike) -> None:
    if not os.path.lexists(path):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))


def optional_module(module: str, package: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {package}: pip install {package}") from error
