#!/usr/bin/env bash
# A job array over graphs and seeds. Each task takes its share of an experiment's grid, and
# runs.csv gathers them. The arguments go to `hpga-mpi bench`:
#
#   jobs/submit --array=0-19 jobs/array.sbatch configs/experiments/table1.yaml --graph-dir dimacs --output results/table1
#
# Submit it again with the same --output to do the runs that are still missing. An index keeps
# its share, so --array=3,17 does only what those two left.
#SBATCH --job-name=hpga-mpi-array
#SBATCH --array=0-3
#SBATCH --ntasks=4
#SBATCH --time=04:00:00

set -eo pipefail
# SLURM runs a copy of this script, so it finds its folder through jobs/submit or the submit folder.
source "${HPGA_MPI_JOBS:=$SLURM_SUBMIT_DIR/jobs}/site.sh"
[[ $# -gt 0 ]] || set -- "$HPGA_MPI_JOBS/array.yaml"

"$HPGA_MPI_PYTHON" -m hpga_mpi bench --output "results/array-$SLURM_ARRAY_JOB_ID" \
  --shard array --ranks "$SLURM_NTASKS" \
  --launcher "srun --mpi=$HPGA_MPI_PMI --kill-on-bad-exit --ntasks={ranks}" "$@"
