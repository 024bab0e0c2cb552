"""Cases and schedules: frozen, validated, and ignorant of solvers and files."""
