"""What is asked of a run and what comes of it: plain data, as result files store it."""
