#!/usr/bin/env bash
# A scaling sweep: an experiment on 1, 2, 4, ... nodes, up to all that the job has. The arguments go
# to `hpga-mpi bench`, and `hpga-mpi report` then plots speedup and efficiency:
#
#   jobs/submit --nodes=8 jobs/scaling.sbatch configs/experiments/scaling.yaml --graph-dir dimacs --output results/scaling
#
#SBATCH --job-name=hpga-mpi-scaling
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=28
#SBATCH --time=04:00:00

set -eo pipefail
# SLURM runs a copy of this script, so it finds its folder through jobs/submit or the submit folder.
source "${HPGA_MPI_JOBS:=$SLURM_SUBMIT_DIR/jobs}/site.sh"
[[ $# -gt 0 ]] || set -- "$HPGA_MPI_JOBS/scaling.yaml"

ranks=
for ((nodes = 1; nodes < SLURM_JOB_NUM_NODES; nodes *= 2)); do
  ranks+="$((nodes * SLURM_NTASKS_PER_NODE)),"
done
ranks+=$((SLURM_JOB_NUM_NODES * SLURM_NTASKS_PER_NODE))

"$HPGA_MPI_PYTHON" -m hpga_mpi bench --output "results/scaling-$SLURM_JOB_ID" \
  --ranks "$ranks" --set ranks_per_node="$SLURM_NTASKS_PER_NODE" \
  --launcher "srun --mpi=$HPGA_MPI_PMI --kill-on-bad-exit --nodes={nodes} --ntasks={ranks}" "$@"
