"""The runtime that every algorithm runs on: main loop, exchange, stop rules, checkpoints."""
