#!/usr/bin/env bash
# A scaling sweep: an experiment on one process, and on 1, 2, 4, ... whole nodes, up to all that the job has.
# The arguments go to `hpga-mpi bench`, and `hpga-mpi report` then plots speedup and efficiency:
#
#   jobs/submit --nodes=8 jobs/scaling.sbatch jobs/scaling.yaml --output results/scaling
#
# After a requeue, or submitted again, it goes on where it was. The default folder is named after the experiment.
#SBATCH --job-name=hpga-mpi-scaling
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=28
#SBATCH --exclusive
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

set -eo pipefail
# SLURM runs a copy of this script, so it finds its folder through jobs/submit or the submit folder.
source "${HPGA_MPI_JOBS:=$SLURM_SUBMIT_DIR/jobs}/site.sh"
[[ $# -gt 0 ]] || set -- "$HPGA_MPI_JOBS/scaling.yaml"

ranks=1
for ((nodes = 1; nodes < 2 * SLURM_JOB_NUM_NODES; nodes *= 2)); do
  tasks=$(((nodes < SLURM_JOB_NUM_NODES ? nodes : SLURM_JOB_NUM_NODES) * SLURM_NTASKS_PER_NODE))
  ((tasks == 1)) || ranks+=",$tasks"
done

# A requeue may end a run before bench hears of it, so failed runs get another try.
exec "$HPGA_MPI_PYTHON" -m hpga_mpi bench --output "results/scaling-$(basename -- "${1%.*}")" --retry-failed \
  --ranks "$ranks" --set ranks_per_node="$SLURM_NTASKS_PER_NODE" \
  --launcher "srun --mpi=$HPGA_MPI_PMI --kill-on-bad-exit --cpu-bind=cores --nodes={nodes} --ntasks={ranks}" "$@"
