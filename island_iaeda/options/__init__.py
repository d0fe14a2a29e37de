"""What a user can ask for. `table.py` declares every option."""
