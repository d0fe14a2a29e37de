"""Files to a Problem, and a tour to a file."""
