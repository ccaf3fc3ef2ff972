"""Posts arrays that NumPy wrote, and holds the answers against SciPy's interpolation and SPICE's times and planets.

Arguments: the spacecraft's URL, a token, an orbit's id, the planetary ephemeris, and a leap-seconds kernel.
"""
import io
import json
import sys
from urllib.request import Request, urlopen

import numpy as np
import spiceypy as spice
from scipy.spatial.transform import Rotation, Slerp

URL, TOKEN, ORBIT, *KERNELS = sys.argv[1:]
spice.furnsh(KERNELS)
EPOCH = "2016-12-31T23:58:56"


def ask(times, query):
    file = io.BytesIO()
    np.save(file, times)
    request = Request(f"{URL}/attitude?format=npy&{query}", file.getvalue(), {"Authorization": f"Bearer {TOKEN}"})
    return np.load(io.BytesIO(urlopen(request).read()))


def rotations(rows):
    return Rotation.from_quat(np.c_[rows["qx"], rows["qy"], rows["qz"], rows["qw"]])


# The samples that were uploaded, in seconds of TAI from the epoch. The leap second begins at 100.
t = np.arange(121.0)
slerp = Slerp(t, Rotation.from_rotvec(np.c_[0.02 * t, 1 - 0.013 * t, np.sin(0.03 * t)]))
nanos = np.random.default_rng(1).integers(0, 119 * 10**9, 20_000)
outside_leap = nanos[nanos // 10**9 != 100]
utc = np.datetime64("2016-12-31T23:58:20", "ns") + outside_leap - 10**9 * (outside_leap > 100 * 10**9)
gps = (np.datetime64(EPOCH) - np.datetime64("1980-01-06T00:00:19")).astype(int)
forms = [
    (nanos, nanos / 1e9, f"scale=TAI&unit=s&epoch={EPOCH}"),
    (nanos, (nanos / 1e9).astype(">f8"), "scale=UTC&unit=s&epoch=2016-12-31T23:58:20&leapSeconds=counted"),
    (nanos, nanos + gps * 10**9, "scale=GPS&unit=ns&epoch=1980-01-06"),
    (outside_leap, utc, "scale=UTC"),
]
angles = [(rotations(ask(times, query)).inv() * slerp(own / 1e9)).magnitude().max() for own, times, query in forms]

# The orbit is a straight line, which it follows from the epoch on.
rows = ask(nanos[:300] / 1e9, f"{forms[0][2]}&orbit={ORBIT}&columns=utc,ssb_x_km,ssb_y_km,ssb_z_km,ssb_vx_km_s,ssb_vy_km_s,ssb_vz_km_s")
et = spice.str2et([row["utc"].decode().rstrip("Z") for row in rows])
start = spice.unitim(spice.str2et("2016-12-31T23:58:20"), "TDB", "TAI")
seconds = np.array([spice.unitim(each, "TDB", "TAI") for each in et]) - start
theirs = [spice.spkssb(399, each, "J2000") + [7000, 7.5 * s, 0, 0, 7.5, 0] for each, s in zip(et, nanos / 1e9)]
off = np.array([row.tolist()[1:] for row in rows]) - theirs
found = {
    "angles": angles,
    "seconds": (seconds - nanos[:300] / 1e9).tolist(),
    "positions": np.linalg.norm(1e3 * off[:, :3], axis=1).tolist(),
    "velocities": np.linalg.norm(1e6 * off[:, 3:], axis=1).tolist(),
}
print(json.dumps(found, allow_nan=False))
