# hpga-mpi bench configs/experiments/estimator.yaml --graph-dir DIMACS_FOLDER --output results/estimator

title: The estimator against DSATUR
description: Algorithm 5 against Algorithm 4 on the graphs of Table 1, in colors and time, with no search.
download: Get the DIMACS files from https://mat.gsia.cmu.edu/COLOR03/ or https://github.com/Cyril-Grelier/gc_instances.

graphs:
  - suite: table1.csv
seeds: 3    # Both are deterministic; the repeats are for the timing.
config:
  preset: paper
  max_generations: 0
variants:
  estimator: {start: estimator}
  DSATUR: {start: dsatur}
