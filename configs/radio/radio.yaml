# Gives a made-up radio network the narrowest band of channels. docs/guides.md explains it.
pairs: pairs.csv
allowed: allowed.csv
