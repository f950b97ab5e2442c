# hpga-mpi bench configs/experiments/table1.yaml --graph-dir DIMACS_FOLDER --output results/table1

title: Table 1
description: >-
  The paper's 43 graphs, with its islands, slaves and population sizes, beside its published results
  and beside auto. The paper preset aims at the paper's result, and auto at the best known.
download: Get the DIMACS files from https://mat.gsia.cmu.edu/COLOR03/ or https://github.com/Cyril-Grelier/gc_instances.

graphs:
  - suite: table1.csv
seeds: 20
ranks: [2]    # The slaves share these. With --ranks 106, each has its own.
config:
  time_limit: 10
variants:
  paper:
    preset: paper
    stop_at: $paper_colors
    islands: 5
    slaves_per_island: $slaves
    genetic:
      population_per_slave: $population
  auto:
    stop_at: $best_known
