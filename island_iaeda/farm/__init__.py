"""Many runs on many ranks: a queue of tasks, a store of results, and local ranks."""
