# Everything that differs from one cluster to the next. Each job script reads this file.

# Where to charge and queue jobs. sbatch reads these before a script starts, so they apply when you
# submit with `jobs/submit` in place of `sbatch`.
# export SBATCH_ACCOUNT=my-account
# export SBATCH_PARTITION=compute

# The site's MPI.
# module load openmpi

# srun's --mpi option: pmi2 for MPICH and Intel MPI, pmix for Open MPI. `srun --mpi=list` shows what there is.
: "${HPGA_MPI_PMI:=pmi2}"

# The Python that has hpga-mpi installed.
: "${HPGA_MPI_PYTHON:=$HPGA_MPI_JOBS/../.venv/bin/python}"
