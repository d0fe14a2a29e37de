"""The problem as the user states it, and the canonical graph that kernels see."""
