"""The clock of a process with several islands, against a processor's time that the test moves."""

from types import SimpleNamespace

import pytest

from hpc.simulate import clock as module


@pytest.fixture
def work(monkeypatch):
    spent = []
    monkeypatch.setattr(module, "time", SimpleNamespace(process_time=lambda: sum(spent)))
    return spent.append


def test_an_exchange_waits_for_the_island_whose_work_sums_to_the_most(work):
    clock = module.Clock(100, islands=2)
    clock.side_by_side([5, 1], work)
    clock.side_by_side([2, 4], work)
    assert (clock(), clock.of_slowest_island(), clock.of_slowest_island()) == (106, 107, 106)


def test_divided_work_takes_a_share_of_its_time_and_the_islands_own_work_within_it_all(work):
    clock = module.Clock(0, islands=4)

    def migrate():
        work(8)
        clock.side_by_side([3] * 4, work)
        work(4)

    clock.divided(migrate)()
    work(10)
    assert clock() == 8 / 4 + 3 + 4 / 4 + 10


def test_pieces_take_the_time_of_the_first_between_two_exchanges(work):
    clock = module.Clock(0, islands=2)
    piece = clock.once(work)
    piece(3), piece(5)
    assert clock.of_slowest_island() == 3
    piece(7)
    assert clock() == 10
