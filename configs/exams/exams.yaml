# Spreads a made-up faculty's exams over its calendar and its rooms. docs/guides.md explains it.
graph: enrollments.csv
format: enrollments
palette: calendar.csv
vertices: exams.csv
rooms: rooms.csv
max_rooms: 2
pairs: pairs.csv
allowed: allowed.csv
fixed: fixed.csv
minimize:
  same-day: 10
  near: 1
  mixed-durations: 5
  costs: 1
