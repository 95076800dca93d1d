"""Puts the arguments that both fits share into the words of a study file, whose rules then check them."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ._arguments import warn
from ._device import option_texts

Frequency = float | str | None
Band = tuple[Frequency, Frequency]
Progress = Callable[[str, int, float], object]


def _texts(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = np.real_if_close(value).tolist()
    if isinstance(value, Mapping):
        return {str(key): _texts(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range):
        return [_texts(item) for item in value]
    return str(value)


def _frequency_range(low: Frequency, high: Frequency) -> dict[str, str]:
    edges = {"from": low, "to": None if high == math.inf else high}
    return {
        key: edge if isinstance(edge, str) else f"{edge} Hz"
        for key, edge in edges.items()
        if edge is not None
    }


def _items(name: str, value: Any, count: int, form: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != count:
        raise ValueError(f"{name} is {value!r}; it must be {form}")
    return list(value)


def _weight_span(span: Any) -> dict[str, Any]:
    if isinstance(span, Mapping):
        return {**span, "from": None, "to": None, **_frequency_range(span.get("from"), span.get("to"))}
    low, high, weight = _items("a span of weights", span, 3, "(from, to, weight)")
    return {**_frequency_range(low, high), "weight": weight}


class Request:
    """Read by the extension module."""

    warn = staticmethod(warn)

    def __init__(
        self,
        settings: Mapping[str, Any],
        band: Band | None,
        time_limit: float | None,
        progress: Progress | None,
        **options: str | None,
    ) -> None:
        if isinstance(settings.get("weights"), list | tuple | np.ndarray):
            settings = {**settings, "weights": [_weight_span(span) for span in settings["weights"]]}
        self.settings = _texts(settings)
        self.band = {} if band is None else _frequency_range(*_items("band", band, 2, "(from, to)"))
        if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit > 0):
            raise ValueError(f"time_limit is {time_limit!r}; it must be a positive number of seconds")
        self.time_limit = math.inf if time_limit is None else float(time_limit)
        if progress is not None and not callable(progress):
            raise ValueError("progress must be a function of the stage, the order and the error")
        self.progress = progress
        self.options = option_texts(options)
