"""As `hpc.simulate`, but initial tours begin three generations before the end of the cooling."""

from unittest.mock import patch

from hpc.simulate.__main__ import main

if __name__ == "__main__":
    with patch("island_iaeda.immune.planning.phases.POOLED", 0.88):
        main()
