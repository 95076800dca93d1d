"""Studies on a real Slurm of two nodes, each a set of namespaces, and what happens when one is lost."""

import re
import subprocess

import pytest
from clusters import log_text, started_slurm, wait_for_log
from studies import computed, models, summary, wait_until, write_study


@pytest.fixture(scope="module")
def slurm(phstudy, root, need):
    need("nsenter")
    link = [need("ip"), "link", "add", "name", "one", "type", "veth", "peer", "name", "two"]
    probe = [need("unshare"), "--net", "--uts", "--mount-proc", "--pid", "--fork", *link]
    if subprocess.run(probe, capture_output=True, timeout=60).returncode != 0:
        pytest.skip("this user may not make namespaces")
    with started_slurm(phstudy, root, need, "start-two") as cluster:
        script = root / "scripts/local-nodes.sh"
        cluster.prefix = [script, "on", cluster.folder, "node1"]
        cluster.nodes = lambda action, *more: cluster.outside(script, action, cluster.folder, *more)
        cluster.submit = lambda folder, *options, **variables: cluster(
            root / "slurm/submit.sh", *options, cwd=folder, **variables
        )
        yield cluster


def test_the_nodes_reach_each_other_and_nothing_else(slurm):
    assert sorted(slurm("srun", "--nodes=2", "uname", "-n").split()) == ["node1", "node2"]
    for node in ("node1", "node2"):
        assert [line.split()[0] for line in slurm.nodes("on", node, "ip", "route").splitlines()] == [
            "192.0.2.0/24"
        ]


def test_a_job_with_nodes_but_no_task_count_runs_on_both(slurm, phstudy, tmp_path):
    study = write_study(tmp_path, 8)
    job = slurm.submit(tmp_path, study, "--nodes=2")
    assert slurm.outcome(job) == ("COMPLETED", "0:0"), log_text(tmp_path)
    assert "8 to compute on 2 ranks" in log_text(tmp_path)
    phstudy("run", study, "-o", tmp_path / "alone.h5")
    assert models(tmp_path / "out.h5") == models(tmp_path / "alone.h5")


@pytest.mark.parametrize("launcher", ["srun", "mpirun"])
def test_a_grid_spans_both_nodes(slurm, phstudy, tmp_path, launcher):
    study = write_study(tmp_path, 1)
    options = ["--nodes=2", "--ntasks=2", "--", "--ranks-per-case", "2"]
    job = slurm.submit(tmp_path, study, *options, PHSTUDY_LAUNCHER=launcher)
    assert slurm.outcome(job) == ("COMPLETED", "0:0"), log_text(tmp_path)
    phstudy("run", study, "-o", tmp_path / "alone.h5")
    on_grid, alone = (summary(phstudy, tmp_path / name)["d000@full"] for name in ("out.h5", "alone.h5"))
    assert on_grid["ranks"] == "2"
    assert float(on_grid["rms_error"]) == pytest.approx(float(alone["rms_error"]), rel=0.05)


def test_an_array_on_both_nodes_and_its_merge(slurm, phstudy, tmp_path):
    study = write_study(tmp_path, 8)
    # Each task fills a node, and notes which.
    site = (slurm.prefix[0].parents[1] / "slurm/site.sh").read_text()
    (tmp_path / "site.sh").write_text(f"{site}\nload_modules() {{ uname -n; sleep 1; }}\n")
    merge = slurm.submit(
        tmp_path, "--shards", "2", study, "--cpus-per-task=2", PHSTUDY_SITE=tmp_path / "site.sh"
    )
    assert slurm.outcome(merge) == ("COMPLETED", "0:0"), log_text(tmp_path)
    assert set(re.findall(r"^node\d$", log_text(tmp_path), re.MULTILINE)) == {"node1", "node2"}
    assert computed(tmp_path / "out.h5") == 0
    phstudy("run", study, "-o", tmp_path / "alone.h5")
    assert models(tmp_path / "out.h5") == models(tmp_path / "alone.h5")


# The node that is killed stays dead, so that comes last.
@pytest.mark.parametrize("fault", [["cut"], ["kill", "node2"]], ids=["link_cut", "node_killed"])
def test_a_study_outlives_a_lost_node(slurm, phstudy, tmp_path, fault):
    study, output = write_study(tmp_path, 4, "save_every: 50 ms", endless=True), tmp_path / "out.h5"
    job = slurm.submit(tmp_path, study, "--nodes=1-2", "--ntasks=2")
    wait_for_log(tmp_path, "to compute on 2 ranks")
    assert slurm.field(job, "NumNodes") == "2"

    def enough_saved():
        cases = summary(phstudy, output).keys()
        return len(cases) > 5 and {f"d00{k}@full" for k in range(4)} <= cases

    wait_until(lambda: list(tmp_path.glob("out.h5.parts/*-1-*.part")) and enough_saved(), nap=0.2)
    saved = summary(phstudy, output)
    slurm.nodes(*fault)

    # The requeued job finds a study of the cases that were saved, and one new device.
    seeds = sorted(int(row["setting_seed"]) for row in saved.values() if row["device"] == "extra")
    longer = tmp_path / "longer"
    longer.mkdir()
    text = write_study(longer, 5, endless=True).read_text()
    (longer / "devices.h5").replace(tmp_path / "devices.h5")
    study.write_text(re.sub(r"seed: \[.*?\]", f"seed: {seeds}", text))
    assert slurm.outcome(job) == ("COMPLETED", "0:0"), log_text(tmp_path)
    assert slurm.field(job, "Restarts") != "0"
    assert computed(output) == 1
    finished = summary(phstudy, output)
    assert {case: finished[case] for case in saved} == saved

    if fault == ["cut"]:
        slurm.nodes("mend")
        slurm("scontrol", "update", "nodename=node2", "state=resume")
        wait_until(lambda: slurm("sinfo", "--noheader", "--format=%T") == "idle", nap=0.25)
