"""Lists of integers of varying length, end to end in one array, for kernels to read and write."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Ints, Longs, counter
from island_iaeda.jit import helper, inline


class Lists(NamedTuple):
    words: Ints
    firsts: Longs  # [k]: where list k starts. The list after the last is the one being written.
    size: Longs  # of finished lists


def room_for(lists: int, words: int) -> Lists:
    return Lists(np.empty(words, np.int32), np.zeros(lists + 2, np.int64), counter())


def joined(lists: Sequence[Ints]) -> Lists:
    firsts = np.zeros(len(lists) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, lists), np.int64, len(lists)), out=firsts[1:])
    words = np.concatenate(lists) if lists else np.zeros(0, np.int32)
    return Lists(words, firsts, np.array([len(lists)]))


def copy_of(lists: Lists, k: int) -> Ints:
    return lists.words[lists.firsts[k] : lists.firsts[k + 1]].copy()


@inline
def clear(lists: Lists) -> None:
    lists.size[0] = lists.firsts[1] = 0


@inline
def end_of(lists: Lists) -> int:
    """Where the next word goes."""
    return lists.firsts[lists.size[0] + 1]


@inline
def append(lists: Lists, word: int) -> None:
    end = end_of(lists)
    if end < len(lists.words):
        lists.words[end] = word
    lists.firsts[lists.size[0] + 1] = end + 1


@helper
def finish(lists: Lists) -> bool:
    """End the list that is being written. If it did not fit, drop it and return False."""
    fits = end_of(lists) <= len(lists.words) and lists.size[0] + 2 < len(lists.firsts)
    if fits:
        lists.size[0] += 1
    lists.firsts[lists.size[0] + 1] = lists.firsts[lists.size[0]]
    return fits


@inline
def scrambled(number: int) -> int:
    """A hash of 64 bits, which is 0 only for 0."""
    number *= -0x61C8864680B583EB
    number = (number ^ ((number >> 30) & 0x3FFFFFFFF)) * -0x40A7B892E31B1A47
    number = (number ^ ((number >> 27) & 0x1FFFFFFFFF)) * -0x6B2FB644ECCEEE15
    return number ^ ((number >> 31) & 0x1FFFFFFFF)
