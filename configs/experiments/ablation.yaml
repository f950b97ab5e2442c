# hpga-mpi bench configs/experiments/ablation.yaml --graph-dir DIMACS_FOLDER --output results/ablation

title: Crossover and Genetic Modification
description: >-
  Figures 15 to 18: conflicts by generation at each graph's chromatic number. A generation of the
  hybrid evolutionary search is about 3 ms of crossover and tabu search.
download: Get the DIMACS files from https://mat.gsia.cmu.edu/COLOR03/ or https://github.com/Cyril-Grelier/gc_instances.

graphs:
  - suite: ablation.csv
seeds: 10
config:
  preset: paper
  start: none    # The estimator alone would reach these numbers of colors.
  colors: $k
  slaves_per_island: 10
  max_generations: 300
  time_limit: 120
  genetic:
    population_per_slave: $population
variants:
  one-point crossover:
    genetic: {crossover: one_point, modification_share: 0}
  parental success:
    genetic: {modification_share: 0}
  parental success + GM: {}
  hybrid evolutionary:
    method: memetic
