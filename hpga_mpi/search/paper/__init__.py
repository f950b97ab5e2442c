"""The paper's genetic algorithm and its Genetic Modification."""
