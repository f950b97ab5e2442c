# Gives 19 made-up cells their channels from a narrow band, with the least interference. docs/guides.md explains it.
vertices: cells.csv
pairs: interference.csv
colors: 36
minimize: costs
