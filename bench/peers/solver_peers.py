"""Times SciPy and NumPy on single-frame attitudes. The one argument is the problem, as JSON."""
import json
import sys
import time

import numpy as np
import scipy
from scipy.spatial.transform import Rotation

with open(sys.argv[1]) as file:
    problem = json.load(file)

frames = problem["frames"]
body, reference = (np.reshape(problem[name], (frames, -1, 3)) for name in ["body", "reference"])
weights = np.reshape(problem["weights"], (frames, -1))
ours = Rotation.from_quat(np.reshape(problem["quaternions"], (frames, 4)))
# So few that one run is as short as the others, and as likely to have a core to itself.
SCIPY_FRAMES = 20


def by_scipy():
    return [Rotation.align_vectors(reference[i], body[i], weights[i])[0] for i in range(SCIPY_FRAMES)]


def by_numpy():
    b = (body * weights[..., None]).transpose(0, 2, 1) @ reference
    trace = np.einsum("nii->n", b)
    # eigh reads only the lower triangle.
    k = np.zeros((frames, 4, 4))
    k[:, :3, :3] = b + b.transpose(0, 2, 1)
    for i, (j, m) in enumerate([(1, 2), (2, 0), (0, 1)]):
        k[:, i, i] -= trace
        k[:, 3, i] = b[:, j, m] - b[:, m, j]
    k[:, 3, 3] = trace
    return np.linalg.eigh(k)[1][:, :, 3]


def measure(work, to_rotations):
    best, end = float("inf"), time.perf_counter() + problem["seconds"]
    while (began := time.perf_counter()) < end:
        work()
        best = min(best, time.perf_counter() - began)
    found = to_rotations(work())
    return {"us": 1e6 * best / len(found), "apartRad": float((found.inv() * ours[: len(found)]).magnitude().max())}


print(
    json.dumps(
        {
            f"SciPy {scipy.__version__} align_vectors": measure(by_scipy, Rotation.concatenate),
            f"NumPy {np.__version__} q-method, batched": measure(by_numpy, Rotation.from_quat),
        }
    )
)
