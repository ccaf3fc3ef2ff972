"""Prints the coefficients in packages/astro/src/ephemeris/barycentre.ts.

    python scripts/fit-barycentre.py de440s.bsp     (needs numpy and jplephem)
"""

import sys
from pathlib import Path

import numpy as np
from jplephem.spk import SPK

de421 = SPK.open(Path(__file__).resolve().parent.parent / "packages" / "astro" / "data" / "de421.bsp")
de440 = SPK.open(sys.argv[1])
days = np.arange(2451545.0, 2462866.0, 5.0)
centuries = (days - 2451545.0) / 36525
for axis in de440[0, 10].compute(days) - de421[0, 10].compute(days):
    print([round(1000 * term) for term in np.polynomial.polynomial.polyfit(centuries, axis, 2)])
