"""The results file of a study."""

import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import PathLike, require_path
from ._fit import FitResult, result_of_fields
from ._model import Model
from ._parametric import ParametricResult, result_of_record


def _column(cells: list[Any]) -> NDArray[Any]:
    """None, for a case that lacks the value, stays among texts and becomes NaN among numbers."""
    if any(isinstance(cell, str) for cell in cells):
        return np.array(cells, object)
    return np.array(cells, float if None in cells else None)


class Results(Mapping[str, FitResult]):
    """The finished cases of a study, by id. A case is read from the file when it is asked for.

    A device's name will do for the id if it has only one case.

    Attributes:
        name: Of the study.
        study: The study file, with every default filled in.
        complete: False while the study runs, and after it was interrupted.
    """

    def __init__(self, path: PathLike) -> None:
        if not os.path.isdir(f"{os.fspath(path)}.parts"):
            require_path(path)
        self._path = os.path.abspath(os.fsencode(path))
        self._reader = _core.ResultsReader(self._path)
        self.name, self.study, self.complete = self._reader.info()
        self._columns = {name: _column(cells) for name, cells in self._reader.summary().items()}
        self._rows = {str(id): row for row, id in enumerate(self._columns["case"])}

    @cached_property
    def summary(self) -> Any:
        """A row for each case: a pandas DataFrame, or without pandas a dict with an array for each column."""
        try:
            import pandas
        except ImportError:
            return self._columns
        return pandas.DataFrame(self._columns)

    @cached_property
    def parametric(self) -> dict[str, ParametricResult]:
        """The study's models over device parameters, by id."""
        return {id: result_of_record(record) for id, record in _core.read_parametric(self._path).items()}

    def model(self, id: str) -> Model:
        """The model of a case. Raises ValueError if there is no such case, or it failed."""
        result = result_of_fields(self._reader.read(self._row(id)))
        if result.model is None:
            raise ValueError(f"{id} has no model: {result.message}")
        return result.model

    def _row(self, id: str) -> int:
        return self._rows[id] if id in self._rows else self._reader.find(str(id))

    def __getitem__(self, id: str) -> FitResult:
        try:
            row = self._row(id)
        except ValueError as error:
            raise KeyError(str(error)) from None
        return result_of_fields(self._reader.read(row))

    def __contains__(self, id: object) -> bool:
        return id in self._rows

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Results of {self.name}: {len(self)} cases>"


def read_results(path: PathLike) -> Results:
    """Opens the output of `phstudy run` or `phstudy fit`, even while the study still runs.

    Raises:
        ValueError: The file holds no results.
    """
    return Results(path)
