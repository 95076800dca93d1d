"""The Python package, as pip installs it into a fresh environment outside the checkout.

$PHSTUDY_PYTHON may name an interpreter that already has the package, to spare the compiling.
"""

import os
import re
import shutil
import subprocess
import sys

import pytest
from doc_examples import examples


def run(*command, timeout=300, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=timeout, **options)
    assert done.returncode == 0, done.stdout[-20000:] + done.stderr[-20000:]
    return done.stdout


def committed_copy(root, copy):
    """A repository of the project's files as they are now, committed or not."""
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=root)
    for name in listed.split("\0"):
        if (root / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(root / name, copy / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for words in ["init"], ["add", "."], ["commit", "-m", "Copy"]:
        run("git", *identity, *words, cwd=copy)
    return copy


@pytest.fixture(scope="module")
def python(root, tmp_path_factory):
    """An interpreter with the package, NumPy and pytest, and nothing else."""
    if "PHSTUDY_PYTHON" in os.environ:
        return os.environ["PHSTUDY_PYTHON"]
    if not (root / ".git").exists():
        pytest.skip("this is no git checkout")
    folder = tmp_path_factory.mktemp("python")
    run(sys.executable, "-m", "venv", folder / "venv")
    pip = [folder / "venv/bin/python", "-m", "pip", "install"]
    if subprocess.run([*pip, "--retries", "1", "pytest"], capture_output=True, timeout=300).returncode != 0:
        pytest.skip("pip reaches no package index")
    # Optimising would take several times as long as all that is run here.
    unoptimised = {
        "SKBUILD_CMAKE_BUILD_TYPE": "None",
        "CXXFLAGS": os.environ.get("CXXFLAGS", "") + " -O0 -DNDEBUG",
    }
    url = "git+" + committed_copy(root, folder / "source").as_uri()
    run(*pip, url, cwd=folder, env={**os.environ, **unoptimised}, timeout=3600)
    shutil.rmtree(folder / "source")
    return folder / "venv/bin/python"


@pytest.fixture(scope="module")
def with_peers(phstudy):
    """An environment in which the optional dependencies can be imported too."""
    peers = phstudy.path.parents[1] / f"peers/lib/python3.{sys.version_info.minor}/site-packages"
    if not peers.is_dir():
        pytest.skip(
            "scikit-rf and pyMOR are not installed; .ci/run and benchmarks/run.sh put them into build/peers"
        )
    return {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([str(peers), *filter(None, [os.environ.get("PYTHONPATH")])]),
    }


def test_the_package_needs_only_numpy(python, phstudy, root, tmp_path):
    environment = {**os.environ, "PHSTUDY": str(phstudy.path)}
    run(python, "-m", "pytest", "-q", root / "tests/python/test_package.py", cwd=tmp_path, env=environment)


def test_it_works_with_other_libraries(python, with_peers, phstudy, root, tmp_path):
    environment = {**with_peers, "PHSTUDY": str(phstudy.path)}
    run(
        python,
        "-m",
        "pytest",
        "-q",
        root / "tests/python/test_other_libraries.py",
        cwd=tmp_path,
        env=environment,
    )


def test_the_manuals_examples(python, with_peers, phstudy, tmp_path):
    *fits, reading = examples("python.md", "python")
    run(python, "-c", "\n".join(fits), cwd=tmp_path, env=with_peers)
    phstudy(*examples("python.md", "sh")[-1].split()[1:], cwd=tmp_path)
    run(python, "-c", "import phstudy\n" + reading, cwd=tmp_path, env=with_peers)


def test_it_shares_the_systems_hdf5_with_h5py(python, phstudy, tmp_path):
    """The h5py of a distribution, unlike pip's, loads the very library that the package does."""
    place = run(python, "-c", "import phstudy; print(phstudy.__path__[0])", cwd=tmp_path).strip()
    (tmp_path / "phstudy").symlink_to(place)
    (tmp_path / "a.s1p").write_text("# GHz S RI\n1 0.5 0\n2 0.5 0\n3 0.5 0\n")
    phstudy("fit", "a.s1p", "--output", "r.h5", cwd=tmp_path)
    script = """
import h5py, numpy as np, phstudy
with h5py.File("r.h5") as file:
    results = phstudy.read_results("r.h5")
with h5py.File("r.h5") as file, h5py.File("packed.h5", "w") as packed:
    assert (file["cases/a@full/S"] == results.model("a").S).all()
    assert packed.create_dataset("x", data=np.zeros(9999), compression="lzf").id.get_storage_size() < 9999
"""
    run(sys.executable, "-c", script, cwd=tmp_path)


def test_the_build_names_the_packages_that_are_missing(root, need, tmp_path):
    hidden = [
        f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Python", "Eigen3", "MPI", "HDF5", "PkgConfig")
    ]
    command = [need("cmake"), "-S", root, "-B", tmp_path, "-DSKBUILD=2", "-DPHSTUDY_TESTS=OFF", *hidden]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode != 0
    for package in "python3-dev", "libeigen3-dev", "libopenmpi-dev":
        assert re.search(rf"Debian: .*{package}", done.stderr), done.stderr
