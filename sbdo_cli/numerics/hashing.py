"""Hashing many numbers at once."""

import numpy as np


def mixed(words: np.ndarray) -> np.ndarray:
    """A one-to-one scrambling of 64-bit words, in which every bit counts for all."""
    for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        words = (words ^ words >> np.uint64(31)) * np.uint64(multiplier)
    return words ^ words >> np.uint64(31)
