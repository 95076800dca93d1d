"""Checks that each folder of src/ includes only those before it, and that none is crowded."""

import re
import sys
from collections import defaultdict
from pathlib import Path

# Lowest first. A file belongs to the longest entry that starts its path.
ORDER = """
    parallel/ linalg/ model/
    identify/ identify/samples/ identify/case/ identify/loewner/ identify/realization/ identify/verification/
    identify/exact/ identify/residues/ identify/refinement/ identify/search/ identify/robust/
    identify/fit.cpp identify/order_forecast.cpp identify/cost_estimate.cpp identify/parametric/
    synthesis/ generate/
    io/files/ io/hdf5/ io/inputs/ io/results/ io/exports/
    study/config/ study/journal/ study/plan/ study/analysis/ study/family/ study/resume/ study/run/
    report/ phstudy/ cli/ python/
"""
LAYERS = ORDER.split()
MOST_MODULES = 16


def layer_of(path: str) -> int | None:
    matches = [layer for layer in LAYERS if path.startswith(layer)]
    return LAYERS.index(max(matches, key=len)) if matches else None


def faults_in(source: Path) -> list[str]:
    faults = []
    modules: dict[Path, set[str]] = defaultdict(set)
    for file in sorted(source.rglob("*.[ch]pp")):
        name = file.relative_to(source).as_posix()
        modules[file.parent].add(file.stem)
        layer = layer_of(name)
        if layer is None:
            faults.append(f"src/{name} is in no layer of scripts/check_layout.py")
            continue
        for included in re.findall(r'^#include "(.+)"', file.read_text(), re.MULTILINE):
            if (layer_of(included) or 0) > layer:
                faults.append(f"src/{name} includes {included}, of a later layer")
    faults += [
        f"src/{folder.relative_to(source)} has {len(names)} modules; split it beyond {MOST_MODULES}"
        for folder, names in modules.items()
        if len(names) > MOST_MODULES
    ]
    return faults


if __name__ == "__main__":
    found = faults_in(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "src")
    sys.exit("\n".join(found) if found else 0)
