#!/usr/bin/env python3
"""Writes the Touchstone files of docs/tutorial.md: six low-pass filters, as an analyser would measure them."""

import argparse
import math
import random
from pathlib import Path

OHM = 50.0
CUTOFF_HZ = 1e9
# The normalised elements of a fifth-order Butterworth ladder, starting with a capacitor.
PROTOTYPE = [2 * math.sin((2 * k + 1) * math.pi / 10) for k in range(5)]
TOLERANCE = 0.02
NOISE = 2e-4
# This one was measured with a calibration that is wrong in the analyser's upper range.
FAULTY, FAULT_HZ, FAULT_GAIN = 5, 4e9, 1.08


def scattering(elements: list[float], hertz: float) -> list[complex]:
    """S11, S21, S12 and S22 of the ladder, whose parts have losses and self-resonances."""
    s = 2j * math.pi * hertz
    a, b, c, d = 1 + 0j, 0j, 0j, 1 + 0j
    for place, element in enumerate(elements):
        size = element / (2 * math.pi * CUTOFF_HZ)
        if place % 2 == 0:
            admittance = OHM / (OHM / (s * size) + 0.3 + s * 1.5e-10)
            a, c = a + b * admittance, c + d * admittance
        else:
            impedance = 1 / (1 / (s * size * OHM + 0.8) + s * 1e-13 + 1 / 8e3) / OHM
            b, d = b + a * impedance, d + c * impedance
    total = a + b + c + d
    return [(a + b - c - d) / total, 2 / total, 2 / total, (d + b - c - a) / total]


def touchstone(number: int) -> str:
    draw = random.Random(number)
    elements = [element * draw.gauss(1, TOLERANCE) for element in PROTOTYPE]
    lines = [f"# Hz S RI R {OHM:g}"]
    for hertz in range(20_000_000, 6_000_000_001, 20_000_000):
        gain = FAULT_GAIN if number == FAULTY and hertz > FAULT_HZ else 1.0
        parts = [part for value in scattering(elements, hertz) for part in (value.real, value.imag)]
        lines.append(f"{hertz} " + " ".join(f"{gain * part + draw.gauss(0, NOISE):.7f}" for part in parts))
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(1, 7):
        (folder / f"lowpass_{number}.s2p").write_text(touchstone(number))


if __name__ == "__main__":
    main()
