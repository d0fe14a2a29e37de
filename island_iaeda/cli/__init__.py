"""The command: one file a subcommand, with parsing and printing only."""
