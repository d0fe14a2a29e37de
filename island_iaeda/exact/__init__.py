"""All that proves: lower bounds, branching, and the verdict on a tour."""
