"""Cutting planes: their one form, and the search for those that a fractional tour violates."""
