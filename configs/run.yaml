# mpirun -n 56 python -m hpga_mpi configs/run.yaml
#
# Options override this file, as in `--graph yours.col --time-limit 10m`.
# docs/configuration.md lists every key.

# A path is relative to this file. This graph is random, with 250 vertices; its first line
# holds the command that made it.
graph: graphs/random250.col

# Wall time: 90, 10m, 2h or 01:30:00. The run ends sooner if it proves its coloring optimal.
time_limit: 30

# `auto` learns which search methods suit the graph. `paper` is the published algorithm alone.
preset: auto

# output: ../results/example   # default: a new results/<graph>-<time> under the current folder
# seed: 1                      # default: drawn, and recorded in result.json
# islands: 5                   # default: by the number of ranks; 56 make 5 islands of 1 + 10
# stop_at: 28                  # stop at this many colors or fewer
