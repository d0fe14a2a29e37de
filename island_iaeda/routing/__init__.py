"""The search for routes with rules: another kind of island on the same runtime."""
