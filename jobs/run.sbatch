#!/usr/bin/env bash
# One run across nodes, by default on the paper's 56 ranks. The arguments go to the solver:
#
#   jobs/submit jobs/run.sbatch my.yaml --time-limit 50m --output "results/my run"
#
# The ranks get a signal a minute before the wall time, so they save and stop in good order.
#SBATCH --job-name=hpga-mpi
#SBATCH --nodes=2
#SBATCH --ntasks=56
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@60

set -eo pipefail
# SLURM runs a copy of this script, so it finds its folder through jobs/submit or the submit folder.
source "${HPGA_MPI_JOBS:=$SLURM_SUBMIT_DIR/jobs}/site.sh"
[[ $# -gt 0 ]] || set -- "$HPGA_MPI_JOBS/../configs/run.yaml"

srun --mpi="$HPGA_MPI_PMI" --kill-on-bad-exit "$HPGA_MPI_PYTHON" -m hpga_mpi "$@"
