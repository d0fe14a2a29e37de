"""The shortest tour in the union of two tours, by a small branch and cut."""
