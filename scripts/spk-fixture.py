"""Has SPICE write a small SPK file with a spacecraft for each type of segment, and evaluate it. Needs spiceypy.

python scripts/spk-fixture.py packages/formats/src/fixtures
"""
import ctypes
import json
import sys
from pathlib import Path

import numpy as np
import spiceypy as spice
from numpy.polynomial import chebyshev
from spiceypy.utils.libspicehelper import libspice

GM, START, LENGTH = 398600.4, 7e8, 3600.0
STOP = START + LENGTH
path = Path(sys.argv[1]) / "types.bsp"
path.unlink(missing_ok=True)
handle = spice.spkopn(str(path), "types", 0)


def state(et, speed=6.0):
    return spice.prop2b(GM, [9000.0, 100, -300, 0.2, speed, 3.1], et - START)


def acceleration(et):
    position = state(et)[:3]
    return -GM * position / np.linalg.norm(position) ** 3


def fortran(name, target, *arguments):
    """The writers that have no C wrapper take everything by reference, and the strings' lengths last."""
    def pointer(value):
        if isinstance(value, bytes):
            return value
        array = np.ascontiguousarray(value)
        array = array.astype(np.int32) if array.dtype.kind == "i" else array
        return array.ctypes.data_as(ctypes.c_void_p)
    getattr(libspice, name)(*map(pointer, [handle, target, 399, b"J2000", START, STOP, b"x", *arguments]), 5, 1)
    assert not spice.failed(), spice.getmsg("LONG", 500)


def difference_line(end, size, order=9):
    """The acceleration in Newton's form on uneven steps back from the end."""
    steps = np.cumsum(70 + 7.0 * np.arange(size))
    nodes = np.concatenate([[0], -steps[: order - 1]])
    basis = np.cumprod([np.ones(order), *((nodes - nodes[j]) / steps[j] for j in range(order - 1))], axis=0)
    differences = np.zeros((3, size))
    differences[:, :order] = np.linalg.solve(basis.T, [acceleration(end + t) for t in nodes]).T
    return [end, *steps, *state(end).reshape(2, 3).T.ravel(), *differences.ravel(), order + 1, order, order, order]


def coefficients(components):
    nodes = chebyshev.chebpts1(14)
    fits = [chebyshev.chebfit(nodes, [state(START + 900 * (k + 0.5 + x / 2)) for x in nodes], 13) for k in range(4)]
    return np.concatenate([fit.T[:components].ravel() for fit in fits])


even = np.linspace(START, STOP, 13)
uneven = START + LENGTH * np.linspace(0, 1, 13) ** 1.2
many = np.linspace(START, STOP, 101)
states = lambda epochs, **more: np.array([state(et, **more) for et in epochs])
common = (399, "J2000", START, STOP, "x")
ends = even[1:]
fortran("spkw01_", -1, len(ends), [difference_line(end, 15) for end in ends], ends)
fortran("spkw21_", -21, len(ends), 4 * 20 + 11, [difference_line(end, 20) for end in ends], ends)
spice.spkw02(handle, -2, *common, 900, 4, 13, coefficients(3), START)
spice.spkw03(handle, -3, 399, "ECLIPJ2000", START, STOP, "x", 900, 4, 13, coefficients(6), START)
spice.spkw08(handle, -8, *common, 4, 13, states(even), START, 300)
spice.spkw09(handle, -9, *common, 5, 101, states(many), many)
spice.spkw12(handle, -12, *common, 5, 13, states(even), START, 300)
spice.spkw13(handle, -13, *common, 7, 13, states(uneven), uneven)
# A later segment takes precedence over the middle of that one.
spice.spkw13(handle, -13, 399, "J2000", even[4], even[8], "x", 3, 5, states(even[4:9], speed=6.1), even[4:9])
packets = np.array([[*state(et), *state(et)[3:], *acceleration(et)] for et in np.linspace(START, STOP, 25)])
spice.spkw18(handle, 0, -18, *common, 7, packets, np.linspace(START, STOP, 25))
halves = [np.linspace(START, even[6], 20), np.linspace(even[6], STOP, 12)]
fortran("spkw19_", -19, 2, [20, 12], [1, 2], [7, 7], np.vstack([states(halves[0]), states(halves[1], speed=6.1)]),
        np.concatenate(halves), [START, even[6], STOP], 1)
spice.spkw05(handle, -5, *common, GM, 2, states([START, STOP]), [START, STOP])
spice.spkcls(handle)

spice.furnsh(str(path))
times = [START + t for t in (617.25, 1333.5, 1990.125, 2871.75)]
expected = {target: [list(spice.spkgeo(target, et, "J2000", 399)[0]) for et in times]
            for target in (-1, -2, -3, -8, -9, -12, -13, -18, -19, -21)}
source = f"{spice.tkvrsn('TOOLKIT')}, by scripts/spk-fixture.py"
path.with_suffix(".json").write_text(json.dumps({"source": source, "times": times, "states": expected}) + "\n")
