#!/usr/bin/env bash
# A run longer than the wall time. It saves two minutes before the end, requeues itself and resumes,
# also after preemption, until it has had total_time_limit in all. The arguments go to the solver:
#
#   jobs/submit jobs/long.sbatch my.yaml --set total_time_limit=3d
#
# Without total_time_limit it goes on until it is optimal, reaches its target, or is cancelled.
#SBATCH --job-name=hpga-mpi-long
#SBATCH --nodes=2
#SBATCH --ntasks=56
#SBATCH --time=12:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

set -eo pipefail
# SLURM runs a copy of this script, so it finds its folder through jobs/submit or the submit folder.
source "${HPGA_MPI_JOBS:=$SLURM_SUBMIT_DIR/jobs}/site.sh"
[[ $# -gt 0 ]] || set -- "$HPGA_MPI_JOBS/../configs/run.yaml" --set total_time_limit=30

# B: sends the signal to this shell alone, which handles it only while it waits on a background job.
must_requeue=false
trap 'must_requeue=true; kill -USR1 "$step"' USR1
# On preemption or scancel the ranks get their own SIGTERM. Stay until they have saved.
trap : TERM

# A requeued job keeps its id, and so its folder. An --output among the arguments overrides this one.
srun --mpi="$HPGA_MPI_PMI" --kill-on-bad-exit "$HPGA_MPI_PYTHON" -m hpga_mpi \
  --output "results/job-$SLURM_JOB_ID" --time-limit none --resume "$@" &
step=$!

# A trapped signal ends `wait` early, so wait again until srun is gone.
while true; do
  status=0
  wait "$step" || status=$?
  kill -0 "$step" 2>/dev/null || break
done

# Preemption with a grace time ends the ranks but not the job, and before 24.05 SLURM does not requeue a
# job that then ends by itself. A cancelled job is no longer running.
was_preempted() {
  local state started preempted
  read -r state started preempted < <(SLURM_TIME_FORMAT=%s squeue --noheader --jobs="$SLURM_JOB_ID" \
    --Format=State:30,StartTime:30,PreemptTime:30)
  [[ $state == RUNNING && $preempted =~ ^[0-9]+$ ]] && ((preempted >= started))
}

if $must_requeue || was_preempted; then
  scontrol requeue "$SLURM_JOB_ID"
else
  exit "$status"
fi
