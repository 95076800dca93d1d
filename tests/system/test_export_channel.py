"""From a channel's samples to a transient in ngspice, judged by a convolution with those samples."""

import h5py
import numpy as np
import pytest
from ngspice_bench import simulate

CHANNEL = """
devices:
  - name: channel
    family: coupled_lines
    parameters: {lines: 2, length: 0.15}
    sweep: {from: 0 Hz, to: 10 GHz, samples: 401}
"""


def pulse_error(ngspice, netlist, hertz, S, duration):
    """The largest error of the ports' voltages, in 50 ohm, for an incident pulse of 1 V at port 1.

    `hertz` are equal steps from 0. The pulse is a Gaussian whose spectrum has fallen to 1e-5 at their end.
    """
    width = np.sqrt(2 * np.log(1e5)) / (2 * np.pi * hertz[-1])
    steps = 64 * (len(hertz) - 1)
    grid = np.arange(steps) / (steps * hertz[1])
    incident = np.exp(-0.5 * (grid / width - 6) ** 2)
    expected = np.fft.irfft(S[:, :, 0] * np.fft.rfft(incident)[: len(hertz), None], steps, axis=0)
    expected[:, 0] += incident

    pins = [f"n{k}" for k in range(S.shape[1])]
    bench = [
        f"Bs s 0 v=2*exp(-0.5*(time/{width}-6)*(time/{width}-6))",
        "Rs s n0 50",
        f"X1 {' '.join(pins)} 0 {netlist.stem}",
        *(f"R{pin} {pin} 0 50" for pin in pins[1:]),
    ]
    time, volts = simulate(
        ngspice, netlist, bench, f".tran {width / 100} {duration}", [f"v({pin})" for pin in pins]
    )
    assert time[-1] > 0.999 * duration and np.abs(volts[:, 1:]).max() > 0.1
    return max(np.abs(np.interp(time, grid, true) - found).max() for true, found in zip(expected.T, volts.T))


@pytest.fixture(scope="module")
def channel(phstudy, tmp_path_factory):
    folder = tmp_path_factory.mktemp("channel")
    (folder / "family.yaml").write_text(CHANNEL)
    phstudy("generate", "family.yaml", "-o", "devices.h5", cwd=folder)
    phstudy("fit", "devices.h5", "--target-error", "3e-4", "-o", "r.h5", cwd=folder)
    return folder


@pytest.mark.parametrize("flags", [[], ["--noise"]])
def test_a_pulse_through_a_channel(phstudy, need, channel, flags):
    assert phstudy("export", "r.h5", "-o", "channel.cir", *flags, cwd=channel).stderr == ""
    with h5py.File(channel / "devices.h5") as file:
        hertz, S = (file["devices/channel"][name][()] for name in ["frequency", "response"])
    assert pulse_error(need("ngspice"), channel / "channel.cir", hertz, S, 3e-9) < 2e-3
