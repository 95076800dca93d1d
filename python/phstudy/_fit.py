"""The fit of one device, and its result."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arguments import ComplexArray, RealArray
from ._device import Device, as_device
from ._model import Model
from ._request import Band, Progress, Request


@dataclass(frozen=True, eq=False, repr=False)
class FitResult:
    """What a fit found.

    Attributes:
        status: "ok"; "inaccurate", a passive model that misses the target; or "failed", with no model.
        message: The cause unless the status is "ok"; then empty, or a remark on the data.
        diagnosis: The message in keywords, with commas between them.
        model: None if the fit failed.
        metrics: Errors and other figures, named as the columns of a summary. NaN: does not apply.
        poles, spectral_zeros: In rad/s.
        singular_values: Of the Loewner matrix.
        hertz, error_by_sample: Every frequency of the data, in the band or not, and the RMS error there.
    """

    status: str
    message: str
    diagnosis: str
    model: Model | None
    metrics: dict[str, float]
    poles: ComplexArray
    spectral_zeros: ComplexArray
    singular_values: RealArray
    hertz: RealArray
    error_by_sample: RealArray

    @property
    def order(self) -> int:
        """The number of states; 0 if the fit failed."""
        return self.model.order if self.model else 0

    @property
    def rms_error(self) -> float:
        """The RMS of model − data over the band and all entries, in the data's own parameter."""
        return self.metrics["rms_error"]

    @property
    def max_error(self) -> float:
        """The largest |model − data| in the band."""
        return self.metrics["max_error"]

    def __repr__(self) -> str:
        figures = f", order {self.order}, RMS error {self.rms_error:.2g}" if self.model else ""
        return f"<FitResult {self.status}{figures}{': ' if self.message else ''}{self.message}>"


def result_of_fields(fields: dict[str, Any]) -> FitResult:
    return FitResult(**{**fields, "model": fields["model"] and Model(**fields["model"])})


def fit_settings() -> dict[str, str]:
    """The name of each fit setting, and what it does."""
    return {**_core.fit_settings(), "weights": "Spans (from, to, weight) whose samples count more or less"}


def fit(
    data: Any,
    values: ArrayLike | None = None,
    parameter: str | None = None,
    z0: ArrayLike | None = None,
    *,
    band: Band | None = None,
    measured_as: str | None = None,
    fill: str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> FitResult:
    """Fits a passive port-Hamiltonian model to the samples of one device.

    Other threads run meanwhile, and Ctrl-C stops the fit after its present step.

    Args:
        data: A scikit-rf Network, a Device or the path of a file; or frequencies in hertz, with `values`.
        values: Of the shape (samples, ports, ports), or (samples,) for a one-port.
        parameter: What `values` are: "S" (the default), "Z" or "Y".
        z0: Their reference impedance in ohm: one (by default 50), or one for each port.
        band: (from, to) limits the fit to those frequencies: hertz, texts such as "2 GHz", or None for no limit.
        measured_as: "shunt-through" or "series-through" fits the impedance that a two-port's S21 measures.
        fill: "symmetric" takes S12 from S21 and S22 from S11, where an instrument left them out.
        time_limit: Seconds after which the fit returns its best model so far.
        progress: Called with the stage, the order and the error whenever they change.
        **settings: The keys of a study's `fit`, listed below.

    Raises:
        ValueError: The data or a setting is unusable. Data that is merely hard to fit gives a status instead.
    """
    if values is not None:
        device = Device(data, values, "S" if parameter is None else parameter, 50.0 if z0 is None else z0)
    elif parameter is None and z0 is None:
        device = as_device(data)
    else:
        raise ValueError(
            "parameter and z0 describe values, which are missing; a Network, Device or file has its own"
        )
    request = Request(settings, band, time_limit, progress, measured_as=measured_as, fill=fill)
    return result_of_fields(_core.fit(device, request))


if fit.__doc__:
    fit.__doc__ += "\n    Settings:\n" + "".join(
        f"        {name}: {text}.\n" for name, text in fit_settings().items()
    )
