"""What a run tells the person who waits for it."""
