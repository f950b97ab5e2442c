# Spreads a made-up faculty's exams over its calendar. docs/guides.md explains it.
graph: enrollments.csv
format: enrollments
palette: calendar.csv
pairs: pairs.csv
allowed: allowed.csv
fixed: fixed.csv
minimize: same-day
