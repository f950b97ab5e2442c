# hpga-mpi bench configs/experiments/quick.yaml --output results/quick

title: A quick sample of the experiments
description: Small versions of each experiment, on generated graphs. Two seeds show little about spread.

seeds: 2
config:
  time_limit: 1
studies:
  - name: The paper against auto
    graphs:
      - {generate: queen, size: [6, 8]}
      - {generate: flat, vertices: 150, colors: 12, density: 0.5}
    ranks: [2]
    variants:
      paper: {preset: paper}
      auto: {}

  - name: The estimator against DSATUR
    graphs:
      - {generate: [random, geometric], vertices: [100, 400], density: 0.3}
      - {generate: mycielski, colors: 8}
    seeds: 1
    config: {preset: paper, max_generations: 0}
    variants:
      estimator: {start: estimator}
      DSATUR: {start: dsatur}

  - name: Weak scaling
    scaling: weak
    graphs:
      - {generate: random, vertices: 300, density: 0.5}
    ranks: [1, 2, 4]
    seeds: 1
    variants:
      memetic: {method: memetic, time_limit: 2.5}

  - name: Crossover and Genetic Modification
    graphs:
      - {generate: mycielski, colors: 7}
    config: {preset: paper, start: none, colors: $colors, max_generations: 100, time_limit: 5}
    variants:
      one-point crossover:
        genetic: {crossover: one_point, modification_share: 0}
      parental success:
        genetic: {modification_share: 0}
      parental success + GM: {}
      hybrid evolutionary: {method: memetic}

  - name: Across the phase transition
    graphs:
      - {generate: flat, vertices: 300, colors: 3, density: [0.012, 0.02, 0.027, 0.04, 0.08]}
    config: {colors: $colors, time_limit: 0.7}
    variants:
      paper: {preset: paper}
      auto: {}
