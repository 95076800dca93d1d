"""The least RMS error of any passive model, of any order, that follows a device's S data between its samples.

Frequency is mapped to the unit circle, where "stable" is a subspace and "gain at most 1" a convex set. ADMM finds
the nearest point in both, and its multiplier proves a lower bound on that grid.
"""

import argparse

import h5py
import numpy as np

POINTS, PENALTY, ITERATIONS = 4096, 0.15, 1000


def causal_part(values: np.ndarray) -> np.ndarray:
    taps = np.fft.ifft(np.concatenate([values, values[::-1].conj()]), axis=0)
    taps[POINTS:] = 0
    return np.fft.fft(taps, axis=0)[:POINTS]


def clipped(values: np.ndarray) -> np.ndarray:
    squares, right = np.linalg.eigh(values.conj().transpose(0, 2, 1) @ values)
    return values @ (right / np.sqrt(np.maximum(squares, 1))[:, None, :]) @ right.conj().transpose(0, 2, 1)


def passive_limit(frequency: np.ndarray, response: np.ndarray) -> tuple[float, float]:
    """A lower bound on the error, and the error reached. The samples must be evenly spaced."""
    omega = np.tan(np.pi * (np.arange(POINTS) + 0.5) / (2 * POINTS))
    place = frequency / frequency[-1]
    in_band = (omega >= place[0]) & (omega <= 1)
    data = np.apply_along_axis(lambda entry: np.interp(omega, place, entry), 0, response)
    weight = (in_band * (1 + omega**2))[:, None, None]
    stable, multiplier = causal_part(data * (weight > 0)), np.zeros_like(data)
    for _ in range(ITERATIONS):
        bounded = clipped((weight * data + PENALTY * (stable - multiplier)) / (weight + PENALTY))
        relaxed = 1.7 * bounded - 0.7 * stable
        stable = causal_part(relaxed + multiplier)
        multiplier += relaxed - stable

    # The multiplier is orthogonal to every stable response, so the least of cost + 2 <force, H> over gain <= 1
    # alone is a lower bound.
    force = PENALTY * multiplier
    best = clipped(data[in_band] - force[in_band] / weight[in_band])
    bound = np.sum(weight[in_band] * abs(best - data[in_band]) ** 2) + 2 * np.vdot(force[in_band], best).real
    bound -= 2 * np.linalg.svd(force[~in_band], compute_uv=False).sum()
    count = weight.sum() * response[0].size
    return np.sqrt(max(bound, 0) / count), np.sqrt(np.sum(weight * abs(bounded - data) ** 2) / count)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("devices", help="a device file")
    parser.add_argument("name", help="a device in it with S data")
    options = parser.parse_args()
    with h5py.File(options.devices) as file:
        device = file["devices"][options.name]
        bound, reached = passive_limit(device["frequency"][()], device["response"][()])
    print(f"at least {bound:.3e}; reached {reached:.3e}")


if __name__ == "__main__":
    main()
