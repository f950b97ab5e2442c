# A made-up faculty's exams, from one workbook. docs/guides.md explains it.
graph: campus.xlsx#Enrollments
format: enrollments
vertices: campus.xlsx#Exams
palette: campus.xlsx#Periods
rooms: campus.xlsx#Rooms
max_rooms: 2
pairs: campus.xlsx#Pairs
resources: teacher
unavailable: campus.xlsx#Absences
minimize:
  overload: 1000
  same-day: 10
  mixed-durations: 5
  costs: 1
