"""The checker of proofs. It shares no code with the prover, and needs no linear programme."""
