"""Holds our SPICE kernels and Parquet files against our CSV, with SPICE and pyarrow, and prints what it finds.

Arguments: `kernels`, an archive, a frame's name and a table; or `parquet`, a file and a table.
"""
import csv
import json
import os
import sys
import tarfile

import numpy as np
import pyarrow.parquet as parquet
import spiceypy as spice
from scipy.spatial.transform import Rotation

ARCSEC = np.pi / 648000
GAP = 2


def kernels(archive, frame, rows):
    os.chdir(os.path.dirname(archive))
    with tarfile.open(archive) as files:
        files.extractall(filter="data")
        names = files.getnames()
    spice.furnsh(next(name for name in names if name.endswith(".tm")))
    found = {"files": names, "angles": [], "rates": [], "clock": [], "empty": 0, "wrong": []}
    times = {int(row["tai_ns"]) for row in rows}
    # The two sides of a jump are a nanosecond apart, which SPICE's time cannot tell. It must give the later one.
    for row in (row for row in rows if int(row["tai_ns"]) + 1 not in times):
        et = spice.str2et(row["utc"].rstrip("Z"))
        found["clock"].append(spice.sce2c(spice.namfrm("TUMBLER_SC_BODY") // 1000, et) - int(row["tai_ns"]) / 1000)
        is_known = row["qw"] != "" and not int(row["flags"]) & GAP
        try:
            theirs = Rotation.from_matrix(spice.pxform(frame, "J2000", et))
        except spice.utils.exceptions.SpiceNOFRAMECONNECT:
            theirs = None
        if (theirs is not None) != is_known:
            found["wrong"].append(row["utc"])
        elif not is_known:
            found["empty"] += 1
        else:
            ours = Rotation.from_quat([float(row[f"q{part}"]) for part in "xyzw"])
            found["angles"].append((ours.inv() * theirs).magnitude() / ARCSEC)
            if row.get("rate_x_arcsec_s"):
                matrix, rate = spice.xf2rav(spice.sxform("J2000", frame, et))
                found["rates"] += list(matrix @ rate / ARCSEC - [float(row[f"rate_{axis}_arcsec_s"]) for axis in "xyz"])
    return found


def table(file, rows):
    read = parquet.ParquetFile(file)
    values = read.read()
    same = lambda value, cell: value is None if cell == "" else value == type(value)(int(cell) if type(value) is bool else cell)
    return {
        "rows": values.num_rows,
        "groups": read.num_row_groups,
        "types": {field.name: str(field.type) for field in values.schema},
        "facts": json.loads(read.metadata.metadata[b"alidade"]),
        "unlike": sum(not same(row[name], cell) for row, cells in zip(values.to_pylist(), rows) for name, cell in cells.items()),
    }


with open(sys.argv[-1], newline="") as text:
    print(json.dumps({"kernels": kernels, "parquet": table}[sys.argv[1]](*sys.argv[2:-1], list(csv.DictReader(text)))))
