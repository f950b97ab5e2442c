graphs: [queen6.col]
seeds: 2
config: {max_generations: 3}
