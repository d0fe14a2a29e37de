"""A bound for problems that are too large for one linear programme, raised a region at a time."""
