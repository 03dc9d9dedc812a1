import numpy as np

from codes import gf2
from codes.bits import flip_bit, has_bit, next_bit
from codes.kernels import kernel


@kernel
def copy_bit_by_bit(source, by_test, by_search):
    for place in range(64 * len(source)):
        if has_bit(source, place):
            flip_bit(by_test, place)
    place = next_bit(source, -5)
    while place >= 0:
        flip_bit(by_search, place)
        place = next_bit(source, place + 1)


def test_bits_are_numbered_as_they_are_packed():
    bits = gf2.from_supports([[0, 5, 63, 64, 200, 255]], 256)[0]
    copies = gf2.pack(np.ones((2, 256), np.uint8))
    copy_bit_by_bit(gf2.pack(bits), *copies)
    assert (gf2.unpack(copies, 256) == 1 - bits).all()
