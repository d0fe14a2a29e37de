"""Antibodies and their operators: the default algorithm, `ia-eda`."""
