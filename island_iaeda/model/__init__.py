"""The model that islands share: edge counts, PBIL, and sampling from it."""
