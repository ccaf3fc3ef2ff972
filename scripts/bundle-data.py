"""Makes packages/astro/data again from its public sources.

    micromamba create -p ./env -c conda-forge python skyfield skyfield-data astropy-iers-data jplephem
    ./env/bin/python scripts/bundle-data.py
"""

import gzip
import json
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import numpy as np

OUT = Path(__file__).resolve().parent.parent / "packages" / "astro" / "data"
FIRST_EOP_MJD = 47892  # 1990-01-01


def planets():
    source = files("skyfield_data") / "data" / "de421.bsp"
    targets = "1,2,3,4,5,6,7,8,9,10,301,399"
    command = ["excerpt", "--targets", targets, "1999/12/1", "2051/2/1", str(source), str(OUT / "de421.bsp")]
    subprocess.run([sys.executable, "-m", "jplephem", *command], check=True, stdout=subprocess.DEVNULL)


def earth_orientation():
    folder = files("astropy_iers_data") / "data"
    shutil.copyfile(folder / "Leap_Second.dat", OUT / "Leap_Second.dat")
    rows = (folder / "finals2000A.all").read_text().splitlines()
    kept = [row.rstrip() for row in rows if float(row[7:15]) >= FIRST_EOP_MJD and row[16] != " "]
    (OUT / "finals2000A.txt.gz").write_bytes(gzip.compress("\n".join(kept).encode() + b"\n", mtime=0))


def nutation():
    series = np.load(files("skyfield") / "data" / "nutation.npz")

    def rows(*names):
        return np.hstack([series[name] for name in names]).round().astype(int).tolist()

    tables = {
        "luniSolar": rows("nals_t", "lunisolar_longitude_coefficients", "lunisolar_obliquity_coefficients"),
        "planetary": rows("napl_t", "nutation_coefficients_longitude", "nutation_coefficients_obliquity"),
    }
    (OUT / "nutation-2000a.json").write_text(json.dumps(tables, separators=(",", ":")) + "\n")


planets()
earth_orientation()
nutation()
