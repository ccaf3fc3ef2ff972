"""A pipeline that posts a million times, beside SciPy's Slerp on the same samples in memory.

The arguments are what to do, the spacecraft's URL, a token, and for `many` how many times.
"""
import io
import json
import sys
import time
from urllib.request import Request, urlopen

import numpy as np
import scipy
from scipy.spatial.transform import Rotation, Slerp

ACTION, URL, TOKEN = sys.argv[1:4]
DAY_S, RATE_HZ, ROUNDS = 86400, 10, 8
QUERY = "attitude?format=npy&scale=TAI&unit=s&epoch=2024-01-01"
random = np.random.default_rng(1)


def post(path, body):
    return urlopen(Request(f"{URL}/{path}", body, {"Authorization": f"Bearer {TOKEN}"}))


def npy(times):
    file = io.BytesIO()
    np.save(file, times)
    return file.getvalue()


def samples():
    t = np.arange(DAY_S * RATE_HZ + 1) / RATE_HZ
    return t, Rotation.from_rotvec(np.c_[1.1e-3 * t, np.sin(2e-3 * t), np.cos(7e-4 * t)])


def upload():
    t, rotations = samples()
    dates = (np.datetime64("2024-01-01") + np.round(1e3 * t).astype("m8[ms]")).astype(str)
    lines = ["%s %.14f %.14f %.14f %.14f" % (date, *q) for date, q in zip(dates.tolist(), rotations.as_quat().tolist())]
    head = ["CCSDS_AEM_VERS = 1.0", "META_START", "REF_FRAME_A = ICRF", "REF_FRAME_B = SC_BODY_1", "ATTITUDE_DIR = A2B"]
    head += ["TIME_SYSTEM = TAI", f"START_TIME = {dates[0]}", f"STOP_TIME = {dates[-1]}", "ATTITUDE_TYPE = QUATERNION"]
    head += ["QUATERNION_TYPE = LAST", "META_STOP", "DATA_START"]
    return json.load(post("pointing", "\n".join([*head, *lines, "DATA_STOP"]).encode()))["id"]


def ask(times, columns):
    answer = post(QUERY + columns, npy(times))
    np.lib.format.read_magic(answer)
    shape, _, dtype = np.lib.format.read_array_header_1_0(answer)
    rows = np.empty(shape, dtype)
    if answer.readinto(rows.view("u1")) != rows.nbytes:
        raise EOFError("the answer is cut short")
    return rows


def compare():
    slerp = Slerp(*samples())
    shuffled = random.uniform(0, DAY_S, 1_000_000)
    found = {}
    for order, times in {"sorted": np.sort(shuffled), "shuffled": shuffled}.items():
        works = {
            "slerp": lambda: slerp(times).as_quat(),
            "quaternions": lambda: ask(times, "&columns=qx,qy,qz,qw,flags"),
            "all": lambda: ask(times, ""),
        }
        best, last = dict.fromkeys(works, np.inf), {}
        for _ in range(ROUNDS):
            for name, work in works.items():
                began = time.perf_counter()
                last[name] = work()
                best[name] = min(best[name], 1000 * (time.perf_counter() - began))
        ours = [np.c_[tuple(last[name][part] for part in ("qx", "qy", "qz", "qw"))] for name in ("quaternions", "all")]
        signs = np.sign(np.sum(ours[0] * last["slerp"], axis=1, keepdims=True))
        off = np.max([2 * np.linalg.norm(signs * q - last["slerp"], axis=1) for q in ours])
        found[order] = {**best, "offRad": off}
    return {"version": scipy.__version__, "orders": found}


def many():
    answer = post(QUERY, npy(random.uniform(0, DAY_S, int(sys.argv[4]))))
    return sum(map(len, iter(lambda: answer.read(1 << 20), b"")))


print(json.dumps({"upload": upload, "compare": compare, "many": many}[ACTION](), allow_nan=False))
