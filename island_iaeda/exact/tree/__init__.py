"""Branch and cut: linear programmes, bounds in integers, and the tree that ranks share."""
