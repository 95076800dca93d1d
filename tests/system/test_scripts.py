"""The set-up on a machine that lacks things, MPI's listeners, and the digest of the numerics."""

import os
import re
import shutil
import subprocess


def shell(code, root, **env):
    command = ["bash", "-euo", "pipefail", "-c", f'source "$0"/scripts/common.sh; {code}', root]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, env={**os.environ, **env})


def test_packages_that_cannot_be_installed_are_named(root, need):
    need("dpkg-query")
    lacking = "is_installed() { [[ $1 != libeigen3-dev && $1 != libhdf5-dev* && $1 != ngspice ]]; }"
    done = shell(f"{lacking}; as_root() {{ false; }}; install_packages build", root)
    assert done.returncode == 0
    assert "could not be installed: libeigen3-dev libhdf5-dev\n" in done.stderr


def test_any_of_several_packages_will_do(root, need):
    need("dpkg-query")
    assert shell("is_installed 'no-such-package|dpkg'", root).returncode == 0
    assert shell("is_installed no-such-package", root).returncode == 1


def test_cmake_names_every_missing_library(root, tmp_path):
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("MPI", "Eigen3", "LAPACK")]
    done = subprocess.run(
        ["cmake", "-S", root, "-B", tmp_path, *hidden], capture_output=True, text=True, timeout=120
    )
    assert done.returncode != 0
    for package in ("libopenmpi-dev", "libeigen3-dev", "libopenblas-dev"):
        assert package in done.stderr
    assert "libfmt-dev" not in done.stderr


def test_mpirun_listens_on_loopback_only(need):
    sockets = f'{need("ss")} --listening --tcp --numeric --processes | grep "pid=$PPID,"'
    listing = subprocess.check_output(["mpirun", "-n", "1", "sh", "-c", sockets], text=True, timeout=60)
    addresses = re.findall(r"^LISTEN\s+\d+\s+\d+\s+(\S+):\d+", listing, re.MULTILINE)
    assert addresses and set(addresses) <= {"127.0.0.1", "[::1]"}


def test_the_digest_of_the_numerics_follows_their_sources_and_no_others(root, tmp_path):
    for folder in ("cmake", "src"):
        shutil.copytree(root / folder, tmp_path / folder)

    def digest_after_editing(name):
        with (tmp_path / "src" / name).open("a") as source:
            source.write("int edit;\n")
        command = ["cmake", "-DOUTPUT=digest.cpp", "-P", "cmake/numerics_digest.cmake"]
        subprocess.run(command, cwd=tmp_path, check=True, timeout=60)
        return (tmp_path / "digest.cpp").read_text()

    digests = [
        digest_after_editing(name) for name in ("cli/main.cpp", "identify/fit.cpp", "linalg/types.hpp")
    ]
    assert len(set(digests)) == 3
    assert digest_after_editing("report/report.cpp") == digests[-1]
