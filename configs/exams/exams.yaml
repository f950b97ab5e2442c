# Spreads a made-up faculty's exams over 20 periods. docs/rules.md explains it.
graph: enrollments.csv
format: enrollments
colors: 20
capacity: 400
allowed: allowed.csv
fixed: fixed.csv
minimize: proximity
