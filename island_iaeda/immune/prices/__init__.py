"""Prices on the cities, which guide the search and change no tour's rank."""
