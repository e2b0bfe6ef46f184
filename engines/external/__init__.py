"""Users' own solvers: functions, programs, pipes and solver files."""
