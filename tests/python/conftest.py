"""Fixtures of the package's tests. tests/system/test_python.py runs them where pip has installed it."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import phstudy

PROGRAM = Path(os.environ.get("PHSTUDY", Path(__file__).resolve().parents[2] / "build/bin/phstudy"))


@pytest.fixture(scope="session")
def program():
    def run(*arguments, status=0):
        done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, timeout=120)
        assert done.returncode == status, done.stderr

    return run


@pytest.fixture(scope="session")
def two_port():
    """Hertz, Z, and S at 25 and 75 ohm. It is not reciprocal, even at infinity, so a transposition shows."""
    hertz = np.geomspace(1e6, 1e10, 40)
    s = 2j * np.pi * hertz[:, None, None]
    Z = np.array([[30, 12], [-4, 60]]) + np.array([[90, 30], [30, 40]]) / (1 + 1e-9 * s)
    normalised = Z / np.sqrt(np.outer([25, 75], [25, 75]))
    return hertz, Z, np.linalg.solve(normalised + np.eye(2), normalised - np.eye(2))


@pytest.fixture(scope="session")
def model(two_port):
    hertz, _, S = two_port
    return phstudy.fit(hertz, S, z0=[25, 75]).model
