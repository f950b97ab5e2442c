# hpga-mpi bench configs/experiments/scaling.yaml --graph-dir DIMACS_FOLDER --output results/scaling
# On a cluster, add --ranks 1,12,23,56 or submit jobs/scaling.sbatch.

title: Speedup and scaling
description: Figures 13 and 14, and scaling over rank counts.
download: Get the DIMACS files from https://mat.gsia.cmu.edu/COLOR03/ or https://github.com/Cyril-Grelier/gc_instances.

ranks: [1, 2, 4]
seeds: 10
config:
  time_limit: 10
studies:
  - name: Parallel against sequential
    description: The same 2 islands of 4 slaves on each number of ranks, until they reach the paper's result.
    graphs:
      - suite: scaling.csv
    variants:
      paper: {preset: paper, islands: 2, slaves_per_island: 4, stop_at: $target}

  - name: Strong scaling
    description: The time that auto takes to find 48 colors.
    graphs: [DSJC500.5.col]
    variants:
      auto: {colors: 48}

  - name: Weak scaling
    description: Each rank brings its own subpopulation, and the time is fixed.
    scaling: weak
    graphs: [DSJC500.5.col]
    seeds: 2
    config: {time_limit: 5, colors: 45}
    variants:
      genetic: {preset: paper, islands: 1, slaves_per_island: $ranks}
      memetic: {method: memetic}
