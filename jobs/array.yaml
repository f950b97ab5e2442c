# What array.sbatch runs when it is given no experiment. Copy it and list your own graphs.
title: Graphs and seeds
graphs:
  - ../configs/graphs/random250.col
  - {generate: queen, size: 9}
seeds: 10
config:
  time_limit: 15
