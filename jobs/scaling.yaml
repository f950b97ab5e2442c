# What scaling.sbatch runs when it is given no experiment. The script sets the rank counts.
title: Weak scaling over nodes
scaling: weak
graphs:
  - {generate: random, vertices: 1000, density: 0.5}
seeds: 10
config:
  method: memetic
  time_limit: 30
