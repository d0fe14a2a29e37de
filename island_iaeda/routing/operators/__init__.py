"""Compiled: routes as linked lists, and the moves that change them."""
