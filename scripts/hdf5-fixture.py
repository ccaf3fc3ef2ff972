"""Writes test/fixtures/telemetry.h5 with h5py. The tests work out its values again from the same formulas."""
from pathlib import Path

import h5py
import numpy as np

path = Path(__file__).parent.parent / "test" / "fixtures" / "telemetry.h5"
path.parent.mkdir(exist_ok=True)
k = np.arange(20)

with h5py.File(path, "w", libver=("v110", "v110"), userblock_size=512) as file:
    # A turn about z at 0.01 rad/s, at 4 Hz. One time and one quaternion are fill values.
    times = 1e8 + k / 4
    times[7] = np.finfo("f8").max
    file["tracker/time"] = times
    file["tracker/time"].attrs.update(_FillValue=np.finfo("f8").max, units="seconds since 2018-01-01")
    quaternions = np.column_stack([0 * k, 0 * k, np.sin(k / 800), np.cos(k / 800)])
    quaternions[3] = -9999
    file.create_dataset("tracker/q", data=quaternions, chunks=(8, 2), compression="gzip", shuffle=True, fletcher32=True)
    file["tracker/q"].attrs["_FillValue"] = [-9999.0]
    file["tracker/tracking"] = k != 5
    file["tracker/temperature"] = np.where(k == 2, -999.9, 20 + k / 8).astype(">f4")
    file["tracker/temperature"].attrs["units"] = np.bytes_("degC")

    file["gyro/ns"] = 1_600_000_000_000_000_001 + 20_000_001 * k[:6]
    file["gyro/counts"] = (np.outer(k[:6], [1000, -1000, 7])).astype(">i2")

    file["power/utc"] = ["2016-12-31T23:59:59.5Z", "2016-12-31T23:59:60.5Z", "2017-01-01T00:00:00.5Z"]
    file["power/clock"] = np.array([900_500, 901_500, 500], "u4")
    file["power/boots"] = np.array([1, 1, 2], "u1")
    file["power/volts"] = [28.0, 27.5, 27.25]

    file["odd/cube"] = np.zeros((3, 2, 2))
    file["odd/huge"] = np.array([1, 2**53 + 1, 3])
    file["odd/half"] = np.ones(3, "f2")
    file["odd/elsewhere"] = h5py.ExternalLink("other.h5", "/volts")
    file.create_dataset("odd/lzf", data=np.zeros(3), compression="lzf")
    file.create_dataset("odd/external", (3,), "f8", external=[("values.raw", 0, 24)])
    layout = h5py.VirtualLayout((3,), "f8")
    layout[:] = h5py.VirtualSource("other.h5", "volts", (3,))
    file.create_virtual_dataset("odd/virtual", layout)
    file.create_dataset("odd/unwritten", (3,), "f8", chunks=(1,), fillvalue=-1)[:2] = [4, 5]
    damaged = file.create_dataset("odd/damaged", (3,), "f8", chunks=(3,), compression="gzip")
    damaged.id.write_direct_chunk((0,), b"these bytes do not inflate")
