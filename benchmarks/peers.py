"""One job of a peer, in a process of its own so that it can be capped.

Usage: peers.py scikit-rf DEVICES.h5 NAME | peers.py pymor DEVICES.h5 NAME ORDER
Prints a JSON object after each step. Its seconds are CPU time, without imports, reading and error checks.
"""

import json
import sys
import time
import warnings

import h5py
import numpy as np


def emit(**figures: object) -> None:
    print(json.dumps(figures), flush=True)


def hertz_of(device: h5py.Group) -> np.ndarray:
    frequency = device["frequency"]
    in_hertz = frequency.attrs["unit"] in ("Hz", b"Hz")
    return np.asarray(frequency) / (1.0 if in_hertz else 2 * np.pi)


def rms(difference: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.abs(difference) ** 2)))


def scikit_rf(device: h5py.Group) -> None:
    """Vector fitting and passivity enforcement, both with their defaults."""
    import skrf
    from skrf.vectorFitting import VectorFitting

    # The first fit imports parts of SciPy, which is no part of the work.
    first = VectorFitting(skrf.data.ring_slot)
    first.auto_fit()
    first.passivity_enforce()

    hertz, data = hertz_of(device), device["response"][()]
    z0 = device["z0"][()] if "z0" in device else 50.0
    fitting = VectorFitting(skrf.Network(frequency=skrf.Frequency.from_f(hertz, unit="Hz"), s=data, z0=z0))
    ports = range(data.shape[1])

    def error() -> float:
        model = [[fitting.get_model_response(i, j, hertz) for j in ports] for i in ports]
        return rms(np.moveaxis(np.array(model), -1, 0) - data)

    start = time.process_time()
    emit(start_seconds=start)
    fitting.auto_fit()
    fit_seconds = time.process_time() - start
    emit(
        fit_seconds=fit_seconds,
        fit_error=error(),
        order=int(fitting.get_model_order(fitting.poles)) * len(ports),
    )

    start = time.process_time()
    fitting.passivity_enforce()
    seconds = fit_seconds + time.process_time() - start
    emit(seconds=seconds, error=error())
    emit(passive=bool(fitting.is_passive()))


def pymor(device: h5py.Group, order: int) -> None:
    """The Loewner model of the given order. It gets the known feedthrough, as phstudy does."""
    from pymor.core.logger import set_log_levels
    from pymor.reductors.loewner import LoewnerReductor

    set_log_levels({"pymor": "ERROR"})
    s = 2j * np.pi * hertz_of(device)
    data = device["response"][()] - device["feedthrough"][()]

    start = time.process_time()
    emit(start_seconds=start)
    model = LoewnerReductor(s, data).reduce(r=order, tol=1e-16)
    seconds = time.process_time() - start
    values = np.array([model.transfer_function.eval_tf(point) for point in s])
    emit(seconds=seconds, error=rms(values - data), order=int(model.order))


def main() -> None:
    peer, path, name, *order = sys.argv[1:]
    warnings.simplefilter("ignore")
    with h5py.File(path) as file:
        if peer == "pymor":
            pymor(file["devices"][name], int(order[0]))
        else:
            scikit_rf(file["devices"][name])


if __name__ == "__main__":
    main()
