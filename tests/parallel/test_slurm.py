"""The launchers and job scripts on real SLURM, in a private cluster of two nodes."""

import csv
import os
import shlex
import shutil
import sys

import pytest
from support import EXAMPLE, ROOT, SHARED, check_run, is_legal_in_binary, read_result, run, write_random_binary

SANDBOX = SHARED / "tools/slurm-sandbox"
MISSING = [program for program in ("slurmctld", "slurmd", "munged", "ip") if not shutil.which(program)]

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not SANDBOX.exists(), reason="../shared/tools/slurm-sandbox is absent"),
    pytest.mark.skipif(bool(MISSING) or os.geteuid() != 0, reason="a private cluster needs root, slurm-wlm and munge"),
]


@pytest.fixture
def cluster(tmp_path):
    """Runs a shell script beside the cluster. Every path in reach has a space in it."""
    shutil.copytree(ROOT / "jobs", tmp_path / "my jobs")
    shutil.copy(EXAMPLE, tmp_path / "my graph.col")
    (tmp_path / "my grid.yaml").write_text("graphs: [my graph.col]\nseeds: 2\nconfig: {stop_at: 32}\n")

    def cluster(script):
        prelude = f'solver=({shlex.quote(sys.executable)} -m hpga_mpi "my graph.col"); submit="my jobs/submit"\n'
        # Waits for all jobs, which must succeed. `sbatch --wait` would look only every 32 s in the end.
        prelude += """finish() {
          while [[ $(squeue -h) ]]; do sleep 0.2; done
          [[ $(squeue -h -t all -o %T | sort -u) == COMPLETED ]]
        }\n"""
        environment = {"HPGA_MPI_PYTHON": sys.executable}
        outcome = run(["bash", SANDBOX, 2, "bash", "-ec", prelude + script], cwd=tmp_path, env=environment, timeout=280)
        logs = "".join(path.read_text() for path in tmp_path.glob("slurm-*.out"))
        assert outcome.returncode == 0, outcome.stdout + outcome.stderr + logs
        return outcome

    return cluster


def rows_of(folder):
    with open(folder / "runs.csv") as file:
        rows = list(csv.DictReader(file))
    return [(row, check_run(folder / row["folder"], EXAMPLE)) for row in rows]


@pytest.mark.parametrize("protocol", ["pmi2", "pmix"])
def test_srun_across_two_nodes(cluster, tmp_path, protocol):
    if protocol == "pmix" and not shutil.which("mpirun.openmpi"):
        pytest.skip("Debian's openmpi-bin is not installed")
    cluster(f'srun --mpi={protocol} -N2 --ntasks-per-node=4 "${{solver[@]}}" --output out --stop-at 30')
    layout = check_run(tmp_path / "out", EXAMPLE)["layout"]
    assert (layout["ranks"], layout["hosts"]) == (8, 2)


def test_a_matrix_that_rank_0_lends_reaches_the_other_node(cluster, tmp_path):
    graph = write_random_binary(tmp_path / "large.col.b", 8400)
    solver = f"{shlex.quote(sys.executable)} -m hpga_mpi large.col.b --output out --max-generations 1"
    cluster(f"srun --mpi=pmi2 -N2 --ntasks-per-node=2 {solver} --method weighting")
    result = read_result(tmp_path / "out")
    assert result["stop_reason"] and result["layout"]["hosts"] == 2 and is_legal_in_binary(graph, tmp_path / "out")


def test_tasks_that_are_each_alone_are_refused_unless_deliberate(cluster, tmp_path):
    outcome = cluster("""
        srun -n 3 "${solver[@]}" --output refused || echo "status $?"
        srun -n 1 "${solver[@]}" --output one --stop-at 33
        salloc -n 3 "${solver[@]}" --output inside --stop-at 33
        HPGA_MPI_ALONE=1 srun -n 2 "${solver[@]}" --stop-at 33
    """)
    assert "status 2" in outcome.stdout and outcome.stderr.count("--mpi=pmi2") == 1
    assert not (tmp_path / "refused").exists()
    folders = [tmp_path / "one", tmp_path / "inside", *(tmp_path / "results").iterdir()]
    assert [check_run(folder, EXAMPLE)["layout"]["ranks"] for folder in folders] == [1] * 4


def test_run_array_and_scaling_scripts(cluster, tmp_path):
    cluster("""
        "$submit" --ntasks=6 "my jobs/run.sbatch" "my graph.col" --output "my run" --stop-at 30
        "$submit" --array=3,4 --ntasks=2 "my jobs/array.sbatch" "my grid.yaml" --output "my array"
        "$submit" --ntasks-per-node=2 "my jobs/scaling.sbatch" "my grid.yaml" --output "my sweep" --seeds 1
        finish
    """)
    assert check_run(tmp_path / "my run", EXAMPLE)["layout"]["hosts"] == 2
    assert sorted((row["seed"], row["ranks"]) for row, _ in rows_of(tmp_path / "my array")) == [("1", "2"), ("2", "2")]
    assert [(row["ranks"], result["layout"]["hosts"]) for row, result in rows_of(tmp_path / "my sweep")] == [
        ("1", 1),
        ("2", 1),
        ("4", 2),
    ]


def test_the_scaling_script_goes_on_after_a_requeue_and_a_second_submission(cluster, tmp_path):
    cluster("""
        sweep() { "$submit" --parsable --ntasks-per-node=1 "my jobs/scaling.sbatch" "my grid.yaml" "$@"; }
        options=(--set config.stop_at=5 --set config.time_limit=1.5)
        job=$(sweep "${options[@]}" --seeds 1)
        until [[ -e "results/scaling-my grid/runs.csv" ]]; do sleep 0.1; done
        cp "results/scaling-my grid/runs.csv" first.csv
        scontrol requeue "$job"
        until [[ $(squeue -h -j "$job" -o %T) == PENDING ]]; do sleep 0.2; done
        sleep 3
        scontrol update JobId="$job" StartTime=now
        finish
        sweep "${options[@]}"
        finish
    """)
    folder = tmp_path / "results/scaling-my grid"
    assert (folder / "runs.csv").read_text().startswith((tmp_path / "first.csv").read_text())
    runs = [(row["seed"], row["hosts"].count(" ") + 1, row["status"]) for row, _ in rows_of(folder)]
    assert runs == [("1", 1, "ok"), ("1", 2, "ok"), ("2", 1, "ok"), ("2", 2, "ok")]


def test_the_long_script_saves_requeues_and_resumes(cluster, tmp_path):
    cluster("""
        arguments=("my graph.col" --output "my run" --set total_time_limit=8)
        job=$("$submit" --parsable --ntasks=4 "my jobs/long.sbatch" "${arguments[@]}")
        until grep -qs '"island": [0-9]' "my run/result.json"; do sleep 0.1; done
        scancel --batch --signal=USR1 "$job"
        until [[ $(squeue -h -j "$job" -o %T) == PENDING ]]; do sleep 0.2; done
        cp -r "my run" first
        sleep 3  # SLURM would wait two minutes. Within a second, the nodes still refuse the job's credential.
        scontrol update JobId="$job" StartTime=now
        while [[ $(squeue -h -j "$job") ]]; do sleep 0.2; done
    """)
    first, last = check_run(tmp_path / "first", EXAMPLE), check_run(tmp_path / "my run", EXAMPLE)
    assert (first["stop_reason"], last["stop_reason"], last["launches"]) == ("signal", "time_limit", 2)
    assert last["num_colors"] <= first["num_colors"] and last["seconds"] >= 8


def test_a_shell_from_srun_is_one_task_and_a_job_that_it_submits_is_not(cluster, tmp_path):
    if not shutil.which("mpirun.openmpi"):
        pytest.skip("Debian's openmpi-bin is not installed")
    solver = f"{shlex.quote(sys.executable)} -m hpga_mpi 'my graph.col' --stop-at 31 --output"
    (tmp_path / "job.sh").write_text(f"#!/bin/bash\n{solver} in-script\nsrun --mpi=pmix {solver} in-job\n")
    (tmp_path / "shell.sh").write_text(f"if [ -t 0 ]; then {solver} in-shell; sbatch --wait -n 3 job.sh; fi\n")
    cluster("script -qec 'srun --pty --mpi=pmix -n 2 bash shell.sh' /dev/null")
    ranks = [check_run(tmp_path / name, EXAMPLE)["layout"]["ranks"] for name in ("in-shell", "in-script", "in-job")]
    assert ranks == [1, 1, 3]


def test_an_array_with_gaps_and_one_index_submitted_again(cluster, tmp_path):
    cluster("""
        array() { "$submit" --array="$1" --ntasks=1 "my jobs/array.sbatch" "my grid.yaml" --seeds 3 --output "$2"; }
        array 1,3,8 gaps
        array 0-2 again
        finish
        rm -rf again/runs.csv again/shards/*.csv
        array 1 again
        finish
    """)
    assert sorted(row["seed"] for row, _ in rows_of(tmp_path / "gaps")) == ["1", "2", "3"]
    assert [row["seed"] for row, _ in rows_of(tmp_path / "again")] == ["2"]


def test_the_long_script_requeues_after_preemption_with_a_grace_time(cluster, tmp_path):
    cluster("""
        sed -i 's/^PartitionName=main.*/& PreemptMode=REQUEUE GraceTime=60/' "$SLURM_CONF"
        printf '%s\\n' PreemptType=preempt/partition_prio PreemptMode=REQUEUE \\
          "PartitionName=urgent Nodes=ALL PriorityTier=9" >>"$SLURM_CONF"
        scontrol shutdown slurmctld
        while [[ -e ${SLURM_CONF%/*}/slurmctld.pid ]] && pgrep -x slurmctld >/dev/null; do sleep 0.2; done
        slurmctld
        until [[ $(sinfo -h -N -p main -t idle | wc -l) == 2 ]]; do sleep 0.2; done
        job=$("$submit" --parsable --ntasks=2 "my jobs/long.sbatch" "my graph.col" --output "my run")
        until grep -qs '"island": [0-9]' "my run/result.json"; do sleep 0.1; done
        sbatch --wait -p urgent -N2 --exclusive --wrap true
        squeue -h -j "$job" -o %T >state
    """)
    assert (tmp_path / "state").read_text().strip() == "PENDING"
    assert check_run(tmp_path / "my run", EXAMPLE)["stop_reason"] == "signal"
