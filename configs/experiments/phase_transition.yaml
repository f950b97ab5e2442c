# hpga-mpi bench configs/experiments/phase_transition.yaml --output results/phase_transition

title: Across the phase transition
description: >-
  The study that the paper names as its next step. Every graph has a hidden 3-coloring. It is easy to
  find when edges are few or many, and hardest near an average degree of 5 (density 0.015).

graphs:
  - generate: [planted, equipartite, flat]
    vertices: 500
    colors: 3
    density: [0.008, 0.012, 0.014, 0.016, 0.018, 0.022, 0.03, 0.05]
seeds: 10
config:
  colors: $colors
  time_limit: 2
variants:
  paper: {preset: paper}
  auto: {}
