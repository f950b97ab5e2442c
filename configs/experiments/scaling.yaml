# hpga-mpi bench configs/experiments/scaling.yaml --graph-dir DIMACS_FOLDER --output results/scaling
# On a cluster, add --ranks 1,12,23,56. jobs/scaling.sbatch runs jobs/scaling.yaml on whole nodes.

title: Speedup and scaling
description: How much sooner more ranks find a coloring, and the paper's Figures 13 and 14.
download: Get the DIMACS files from https://mat.gsia.cmu.edu/COLOR03/ or https://github.com/Cyril-Grelier/gc_instances.

ranks: [1, 2, 4]
seeds: 10
config:
  time_limit: 10
studies:
  - name: Time to a number of colors
    description: The time that auto takes to find 48 colors, and how it falls with the ranks.
    graphs: [DSJC500.5.col]
    config: {time_limit: 30}
    variants:
      auto: {stop_at: 48}

  - name: Parallel against sequential
    description: The same 2 islands of 4 slaves on each number of ranks, until they reach the paper's result.
    graphs:
      - suite: scaling.csv
    variants:
      paper: {preset: paper, islands: 2, slaves_per_island: 4, max_slaves_per_island: 4, stop_at: $target}

  - name: Weak scaling
    description: Each rank brings its own subpopulation, and the time is fixed.
    scaling: weak
    graphs: [DSJC500.5.col]
    config: {time_limit: 5, colors: 45}
    variants:
      genetic: {preset: paper, islands: 1, slaves_per_island: $ranks}
      memetic: {method: memetic}
