# Abbasian and Mouhoub's algorithm with the settings of their Section 5:
#
#   mpirun -n 56 python -m hpga_mpi configs/paper.yaml
#
# On fewer ranks the same 5 islands of 10 slaves share them.

graph: graphs/random250.col
preset: paper
islands: 5
slaves_per_island: 10

# The two stopping criteria of Section 4.6. The paper gives no value for either.
time_limit: 30
max_generations: none

genetic:
  population_per_slave: 200      # Table 1 uses 50, 100 or 200
  crossover: parental_success    # or one_point, k_point
  parent_share: 0.3              # the fittest 30 % are parents,
  random_parent_share: 0.1       # with some others at random (the paper does not say how many)
  random_mating_interval: 10     # every 10th generation, parents come at random from the whole island
  migrant_share: 0.05            # the elite that the master hands back (the paper does not say how many)
  mutation_rate: 0.2
  minimize_conflicts_rate: 0.8   # Algorithm 7; the other mutations are Algorithm 8
  allele_mutation_share: 0.2
  modification_share: 0.2        # Genetic Modification makes 20 % of a subpopulation
