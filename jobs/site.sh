# Everything that differs from one cluster to the next. Each job script reads this file.

# Where to charge and queue jobs. sbatch reads these before a script starts, so they apply when you
# submit with `jobs/submit` in place of `sbatch`.
# export SBATCH_ACCOUNT=my-account
# export SBATCH_PARTITION=compute

# The site's MPI.
# module load openmpi

# The Python that has hpga-mpi installed.
: "${HPGA_MPI_PYTHON:=$HPGA_MPI_JOBS/../.venv/bin/python}"

# srun's --mpi option: pmix for Open MPI, and pmi2 for MPICH and Intel MPI. Unless you set it, it follows the mpirun
# beside that Python, or else the one that the module brings. `srun --mpi=list` shows what there is.
if [[ -z ${HPGA_MPI_PMI:-} ]]; then
  case $(PATH="$(dirname "$HPGA_MPI_PYTHON"):$PATH" mpirun --version 2>&1) in
    *"Open MPI"* | *OpenRTE*) HPGA_MPI_PMI=pmix ;;
    *) HPGA_MPI_PMI=pmi2 ;;
  esac
fi
