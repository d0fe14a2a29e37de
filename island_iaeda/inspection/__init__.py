"""Looking at a run or a machine without changing it."""
