"""Benchmarks, run by `hpc/benchmarks/run`."""
