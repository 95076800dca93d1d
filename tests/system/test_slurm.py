"""The scripts of slurm/ on a real one-node Slurm."""

import re
from pathlib import Path

import pytest
from clusters import log_text, started_slurm, wait_for_log
from studies import computed, is_saved, models, wait_until, write_study


@pytest.fixture(scope="module")
def slurm(phstudy, root, need):
    with started_slurm(phstudy, root, need, "start") as cluster:
        yield cluster


def test_it_listens_on_loopback_only(slurm):
    ports = re.findall(r"Port=(\d+)", Path(slurm.environment["SLURM_CONF"]).read_text())
    addresses = [slurm("ss", "-Htln", f"sport = :{port}").split()[3] for port in ports]
    assert len(addresses) == 2
    assert all(address.startswith("127.") for address in addresses)


@pytest.mark.parametrize("launcher", ["srun", "mpirun"])
def test_one_mpi_job(slurm, root, tmp_path, launcher):
    folder = tmp_path / "with space"
    folder.mkdir()
    study = write_study(folder, 6, "bands: [{name: full}, {name: empty, from: 1 THz, devices: d000}]")
    command = ["sbatch", "--parsable", "--ntasks=3", root / "slurm/study.sbatch", study]
    job = slurm(*command, cwd=folder, PHSTUDY_LAUNCHER=launcher)
    assert slurm.outcome(job) == ("FAILED", "1:0"), log_text(folder)
    assert log_text(folder).count("7 to compute on 3 ranks") == 1
    assert sum(status != "failed" for status, _ in models(folder / "out.h5").values()) == 6


def test_an_array_and_its_merge(slurm, phstudy, root, tmp_path):
    study = write_study(tmp_path, 14, "bands: [{name: full}, {name: empty, from: 1 THz, devices: d000}]")
    merge = slurm(
        root / "slurm/submit.sh", "--shards", "3", study, "--time=5", "--", "--restart", cwd=tmp_path
    )
    assert slurm.outcome(merge) == ("FAILED", "1:0"), log_text(tmp_path)
    assert computed(tmp_path / "out.h5") == 0
    assert sorted(re.findall(r"(\d+) to compute", log_text(tmp_path))) == ["0", "4", "5", "6"]
    phstudy("run", study, "-o", tmp_path / "alone.h5", status=1)
    assert models(tmp_path / "out.h5") == models(tmp_path / "alone.h5")


def test_stopped_jobs_are_requeued_and_a_cancelled_one_is_not(slurm, phstudy, root, tmp_path):
    """Together, because each requeue has to wait for its old credential to expire."""
    folders = {name: tmp_path / name for name in ("warned", "terminated", "cancelled")}
    for folder in folders.values():
        folder.mkdir()
        write_study(folder, 4, "save_every: 50 ms", endless=True)

    def submit(name, *options):
        return slurm(root / "slurm/submit.sh", *options, cwd=folders[name])

    warned = submit("warned", "study.yaml", "--ntasks=2")
    merge = submit("terminated", "--shards", "1", "study.yaml")
    cancelled = submit("cancelled", "study.yaml")
    shard = re.search(r"afterok:(\d+)", slurm.field(merge, "Dependency"))[1] + "_0"
    for folder in folders.values():
        wait_for_log(folder, "to compute")
    slurm("scancel", cancelled)
    slurm("scancel", "--batch", "--signal=TERM", shard)
    wait_until(
        lambda: all(is_saved(phstudy, folders["warned"] / "out.h5", f"d00{k}@full") for k in range(4)),
        nap=0.05,
    )
    slurm("scancel", "--batch", "--signal=USR1", warned)
    for name in ("warned", "terminated"):
        wait_for_log(folders[name], "exit status 75")
        # The second start finds a short study with one new device.
        write_study(folders[name], 5)

    assert slurm.outcome(warned) == ("COMPLETED", "0:0"), log_text(folders["warned"])
    assert slurm.field(warned, "Restarts") == "1"
    assert computed(folders["warned"] / "out.h5") == 1
    assert slurm.outcome(merge) == ("COMPLETED", "0:0"), log_text(folders["terminated"])
    assert computed(folders["terminated"] / "out.h5") == 0
    assert models(folders["terminated"] / "out.h5") == models(folders["warned"] / "out.h5")
    assert slurm.outcome(cancelled)[0] == "CANCELLED"
    assert slurm.field(cancelled, "Restarts") == "0"


def test_each_task_of_a_step_exports_its_own_case(slurm, phstudy, tmp_path):
    phstudy("run", write_study(tmp_path, 2))
    export = 'exec "$0" export out.h5 --case "d00$SLURM_PROCID" --format spice -o "$SLURM_PROCID.cir"'
    slurm("srun", "--mpi=pmix", "--ntasks=2", "sh", "-c", export, phstudy.path, cwd=tmp_path)
    assert all(f"d00{task}" in (tmp_path / f"{task}.cir").read_text() for task in range(2))
