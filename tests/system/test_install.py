"""The Debian package, unpacked into a scratch folder. $PHSTUDY_PREFIX names another installed copy to test."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import h5py
import pytest
from doc_examples import examples
from terminal import completed_lines


def output_of(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def package(phstudy, need, tmp_path_factory):
    need("dpkg-shlibdeps")
    folder = tmp_path_factory.mktemp("package")
    output_of("cpack", "--config", phstudy.path.parents[1] / "CPackConfig.cmake", "-B", folder)
    (path,) = folder.glob("phstudy_*.deb")
    return path


@pytest.fixture(scope="module")
def prefix(request, tmp_path_factory):
    if "PHSTUDY_PREFIX" in os.environ:
        return Path(os.environ["PHSTUDY_PREFIX"])
    folder = tmp_path_factory.mktemp("unpacked")
    output_of("dpkg-deb", "--extract", request.getfixturevalue("package"), folder)
    return folder / "usr"


def test_the_package_depends_on_what_it_needs(package, prefix):
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    names = {re.match(r"\s*([^\s(]+)", choice)[1] for choice in re.split("[,|]", depends)}
    assert {"openmpi-bin", "libeigen3-dev"} <= names
    libraries = re.findall(r"NEEDED\s+(\S+)", output_of("objdump", "-p", prefix / "bin/phstudy"))
    assert any("scalapack" in library for library in libraries)
    files = output_of("dpkg", "--search", *(f"*/{library}" for library in libraries)).splitlines()
    for library in libraries:
        owners = {line.split(":")[0] for line in files if line.endswith(f"/{library}")}
        # libopenblas0 stands for its threading variants.
        assert any(owner in names or owner.rsplit("-", 1)[0] in names for owner in owners), library
    assert "Inst phstudy" in output_of("apt-get", "--simulate", "--reinstall", "install", package)


def test_an_installed_copy_runs_its_example_study(prefix, tmp_path):
    before = set(prefix.rglob("*"))
    study = prefix / "share/phstudy/configs/paper.yaml"
    output_of("mpirun", "-n", "2", prefix / "bin/phstudy", "run", study, cwd=tmp_path)
    with h5py.File(tmp_path / "results/paper.h5") as results:
        assert sorted(results["summary/order"]) == [2, 5, 9, 13]
    assert (tmp_path / "results/paper.html").stat().st_size > 0
    assert set(prefix.rglob("*")) == before
    assert list((prefix / "share/phstudy/slurm").glob("*.sbatch"))


def test_an_installed_copy_has_its_man_page_and_schema(prefix, need, tmp_path):
    assert "--target-error" in output_of(need("man"), "-M", prefix / "share/man", "phstudy")
    (tmp_path / "part.s1p").write_text("# Hz S RI R 50\n1 0 0\n2 0 0\n")
    study = output_of(prefix / "bin/phstudy", "init", "part.s1p", "-o", "-", cwd=tmp_path)
    assert f"$schema={prefix.resolve()}/share/phstudy/configs/study.schema.json\n" in study


@pytest.mark.parametrize("shell", ["bash", "zsh"])
def test_a_shell_finds_the_installed_completion(prefix, need, tmp_path, shell):
    loader = Path("/usr/share/bash-completion/bash_completion")
    if shell == "bash" and not loader.exists():
        pytest.skip("bash-completion is not installed")
    setup = {
        "bash": f"XDG_DATA_DIRS={prefix}/share; source {loader}",
        "zsh": f"fpath=({prefix}/share/zsh/site-functions $fpath); autoload compinit; compinit -uD",
    }
    lines = completed_lines(need(shell), setup[shell], ["phstudy ru\t--retr\t"], tmp_path)
    assert lines == ["phstudy run --retry-failed"]


def test_new_and_old_programs_link_an_installed_copy(prefix, root, tmp_path):
    old_caller = "add_executable(old caller.cpp)\ntarget_link_libraries(old phstudy::phstudy)\n"
    (tmp_path / "CMakeLists.txt").write_text(examples("library.md", "cmake")[0] + old_caller)
    shutil.copy(root / "tests/system/release_0.1.0/caller.cpp", tmp_path)
    (tmp_path / "example.cpp").write_text(examples("library.md", "cpp")[0])
    # For other vector instructions than the library's, which changes how Eigen allocates unless that is pinned.
    output_of(
        "cmake",
        "-B",
        "build",
        f"-DCMAKE_PREFIX_PATH={prefix}",
        "-DCMAKE_CXX_FLAGS=-march=native",
        cwd=tmp_path,
    )
    assert str(root) not in output_of("cmake", "--build", "build", "--verbose", cwd=tmp_path)
    assert output_of(tmp_path / "build/example") == "order 1, pole -1e+09 rad/s\n"
    assert output_of(tmp_path / "build/old") == "ok, order 1, 110 ohm, zero 3.317e+09 rad/s, radius 1\n"
