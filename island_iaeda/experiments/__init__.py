"""Many runs, over instances, algorithms and seeds, and their statistics."""
