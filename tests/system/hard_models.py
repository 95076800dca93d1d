"""pH models chosen to be hard to export, a results file that holds them, and their true responses."""

import decimal

import h5py
import numpy as np

HERTZ = np.geomspace(1e6, 1e10, 41)
OMEGA = 2 * np.pi * 1e9


def ph_model(rng, J, R, G, S, P=None):
    """The model in a random orthogonal basis, so that it is dense like a fitted one."""
    U = np.linalg.qr(rng.normal(size=J.shape))[0] if len(J) else J
    J, R, P = U @ J @ U.T, U @ R @ U.T, np.zeros_like(G) if P is None else P
    return {
        "J": (J - J.T) / 2,
        "R": (R + R.T) / 2,
        "Q": np.eye(len(J)),
        "G": U @ G,
        "P": U @ P,
        "S": S,
        "N": 0 * S,
    }


def random_model(rng, n, m, level=50.0, omega=OMEGA, loss=0.1):
    X, N = rng.normal(size=(n, n)), rng.normal(size=(m, m))
    K = np.vstack([rng.normal(size=(n, m)) * np.sqrt(omega), rng.normal(size=(m, m)) * np.sqrt(level)])
    W = loss * K @ K.T
    G = rng.normal(size=(n, m)) * np.sqrt(omega * level)
    model = ph_model(rng, (X - X.T) * omega / np.sqrt(n + 1), W[:n, :n], G, W[n:, n:], W[:n, n:])
    return {**model, "N": (N - N.T) * level / 4}


def resonators(rng, hertz, damping, m, level=50.0):
    omega = np.repeat(2 * np.pi * np.asarray(hertz), 2)
    J = np.diag(np.where(np.arange(len(omega) - 1) % 2 == 0, omega[:-1], 0), 1)
    G = rng.normal(size=(len(omega), m)) * np.sqrt(0.1 * omega * level)[:, None]
    return ph_model(rng, J - J.T, np.diag(damping * omega), G, np.eye(m) * level * damping)


def defective(rng, block, count, m):
    """One Jordan chain, which has no modal form."""
    A = OMEGA * (np.kron(np.eye(count), block) + 0.9 * np.eye(count * len(block), k=len(block)))
    return ph_model(
        rng, (A - A.T) / 2, -(A + A.T) / 2, rng.normal(size=(len(A), m)) * np.sqrt(50 * OMEGA), 5 * np.eye(m)
    )


def rail(rng):
    """Milliohms in shunt between two ports, whose inductance is stored as a pole at 1e18 rad/s under D = 6e7 ohm."""
    banks = resonators(rng, [3e6, 4e7, 5e8], 0.2, 1, level=2e-3)
    J, R, G = (np.pad(banks[key], ((1, 0), (int(key != "G"), 0))) for key in "JRG")
    ohm, henry, P = 6.1e7, 2.9e-11, np.zeros((7, 2))
    R[0, 0], P[0] = ohm / henry, -ohm / np.sqrt(henry)
    S = ohm + 1e-3 + 2e-5 * np.eye(2)
    return {"J": J, "R": R, "Q": np.eye(7), "G": np.tile(G, 2), "P": P, "S": S, "N": 0 * S}


def hard_models():
    rng = np.random.default_rng(5)
    weighted, root = random_model(rng, 9, 2), np.diag(np.geomspace(1e-3, 1e3, 9))
    weighted.update({key: root @ weighted[key] @ root for key in "JR"}, Q=np.linalg.inv(root @ root))
    weighted.update({key: root @ weighted[key] for key in "GP"})
    return {
        "impedance": ("Z", random_model(rng, 30, 3)),
        "large": ("Z", random_model(rng, 120, 3)),
        "admittance": ("Y", random_model(rng, 31, 3, level=0.02)),
        "generalised": ("Z", weighted),
        "milliohm": ("Z", random_model(rng, 12, 2, level=1e-3)),
        "megohm": ("Y", random_model(rng, 12, 2, level=1e-6)),
        "static_z": ("Z", random_model(rng, 0, 2)),
        "static_y": ("Y", random_model(rng, 0, 1, level=0.02)),
        "short": ("Z", ph_model(rng, np.zeros((0, 0)), np.zeros((0, 0)), np.zeros((0, 1)), np.zeros((1, 1)))),
        "capacitor": (
            "Z",
            ph_model(rng, np.zeros((1, 1)), np.zeros((1, 1)), np.full((1, 1), 1e6), np.eye(1)),
        ),
        "nearly_lossless": ("Y", resonators(rng, np.linspace(1.1e8, 3e9, 10), 1e-7, 2, level=0.02)),
        "lossless": ("Z", resonators(rng, np.linspace(1.1e8, 3e9, 6), 0.0, 2)),
        "eight_decades": ("Z", resonators(rng, np.geomspace(2e5, 2e13, 12), 0.05, 2)),
        "repeated": ("Z", resonators(rng, [1.5e9] * 4 + [1.5e9 + 1, 2e9, 2e9], 0.01, 4)),
        "jordan_real": ("Z", defective(rng, [[-1.0]], 25, 2)),
        "jordan_pairs": ("Y", defective(rng, [[-1.0, 2.0], [-2.0, -1.0]], 30, 2)),
        "double_pole": ("Z", defective(rng, [[-1.0]], 2, 1)),
    }


MODELS = hard_models()
RAIL = rail(np.random.default_rng(6))


def write_results(path, models, **columns):
    """A results file with the given cases; None stands for one that failed. `columns` overrule the summary's."""
    rows = []
    with h5py.File(path, "w") as file:
        file.attrs.update(format_version=1, name="", study="", version="", seed=0)
        for number, (device, (form, model)) in enumerate(models.items()):
            m = len(model["S"]) if model else 1
            row = {"case": f"c{number}", "device": device, "band": "full", "form": form, "ports": m}
            row.update(
                status="ok" if model else "failed",
                message="" if model else "no luck",
                f_min_hz=HERTZ[0],
                f_max_hz=HERTZ[-1],
            )
            rows.append(row)
            case = file.create_group(f"cases/c{number}")
            case.update({**(model or {}), "error": np.c_[HERTZ, 0 * HERTZ]})
            case.attrs["z0"] = np.full(m, 50.0)
        for column, values in ({key: [row[key] for row in rows] for key in rows[0]} | columns).items():
            file[f"summary/{column}"] = values
    return path


def transfer(model, hertz):
    J, R, Q, G, P, S, N = (model[key] for key in "JRQGPSN")
    shifted = 2j * np.pi * np.asarray(hertz)[:, None, None] * np.eye(len(J)) - (J - R) @ Q
    return (G + P).T @ Q @ np.linalg.solve(shifted, (G - P)[None]) + S + N


def scattering(form, model, hertz, z0=50.0):
    eye = np.eye(len(model["S"]))
    scale = np.sqrt(np.outer(z0 * eye.diagonal(), z0 * eye.diagonal()))
    x = transfer(model, hertz) * (1 / scale if form == "Z" else scale)
    return np.linalg.solve(x + eye, x - eye) * (1 if form == "Z" else -1)


def exact_impedance(model, hertz):
    """The transfer function of a model with Q = I in 60 digits, for those in which doubles cancel."""
    with decimal.localcontext() as context:
        context.prec = 60
        J, R, G, P, S, N = (np.vectorize(decimal.Decimal, "O")(model[key]) for key in "JRGPSN")
        (n, m), values = G.shape, []
        for omega in 2 * np.pi * np.asarray(hertz):
            shift = np.eye(n, dtype=int) * decimal.Decimal(omega)
            rows = np.block([[R - J, -shift, G - P], [shift, R - J, 0 * G]])
            for k in range(2 * n):
                pivot = k + np.argmax(abs(rows[k:, k]))
                rows[[k, pivot]] = rows[[pivot, k]]
                row = rows[k] / rows[k, k]
                rows -= np.outer(rows[:, k], row)
                rows[k] = row
            real, imaginary = (G + P).T @ rows[:n, -m:] + S + N, (G + P).T @ rows[n:, -m:]
            values.append(real.astype(float) + 1j * imaginary.astype(float))
    return np.array(values)
