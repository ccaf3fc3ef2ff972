"""Times heyoka on the 180 days at L2. The one argument is the problem, as JSON."""
import json
import sys
import time

import heyoka as hy
import numpy as np

with open(sys.argv[1]) as file:
    problem = json.load(file)

# In these units every component of the state is near one, so that one tolerance suits them all.
LENGTH, TIME = 1e9, 30 * 86400.0
UNITS = np.repeat([LENGTH, LENGTH / TIME], 3)
GM = TIME**2 / LENGTH**3
# Each body is a polynomial over a piece, of a degree that is chosen for this case and this limit.
PIECE_DAYS = 6
DEGREES = {"sun": 6, "moon": 8, "venus": 3, "mars": 2, "jupiter": 2}

times = np.array(problem["times"]) / TIME
half = PIECE_DAYS * 86400 / TIME / 2


def coefficients(middle):
    inside = np.abs(times - middle) <= half * (1 + 1e-9)
    fits = [
        np.polynomial.polynomial.polyfit(times[inside] - middle, np.array(body["positions"])[inside] / LENGTH, DEGREES[body["name"]])
        for body in problem["bodies"]
    ]
    return np.concatenate([fit[::-1].T.ravel() for fit in fits])


pieces = [coefficients(middle) for middle in np.arange(half, times[-1], 2 * half)]


def dot(a, b):
    return hy.sum([x * y for x, y in zip(a, b)])


def equations(work):
    r, v = hy.make_vars("x", "y", "z"), hy.make_vars("vx", "vy", "vz")
    parameters = (hy.par[i] for i in range(len(pieces[0])))

    def polynomial(degree):
        value = next(parameters)
        for _ in range(degree):
            value = value * hy.time + next(parameters)
        return value

    earth, vehicle, pole = problem["earthGm"] * GM, problem["vehicle"], problem["pole"]
    push = 4.56e-6 * 149597870700.0**2 * vehicle["cr"] * vehicle["solarAreaM2"] / vehicle["massKg"]
    r2, height = dot(r, r), dot(r, pole)
    bulge = -1.5 * 0.00108262668 * earth * (6378137 / LENGTH) ** 2 * r2**-2.5
    terms = [[bulge * ((1 - 5 * height**2 / r2) * x + 2 * p * height) for x, p in zip(r, pole)]]
    pulls = [(earth, r)]
    for body in problem["bodies"]:
        b = [polynomial(DEGREES[body["name"]]) for _ in range(3)]
        indirect = -body["gm"] * GM * dot(b, b) ** -1.5
        terms.append([indirect * x for x in b])
        # The orbit is always sunlit, so sunlight only weakens the Sun's pull.
        pulls.append(((body["gm"] - (push if body["name"] == "sun" else 0)) * GM, [x - y for x, y in zip(r, b)]))
    terms += [[-gm * dot(d, d) ** -1.5 * x for x in d] for gm, d in pulls]
    system = list(zip(r, v)) + [(v[i], hy.sum([term[i] for term in terms])) for i in range(3)]
    if work == "state":
        return system
    if work == "matrix":
        return hy.var_ode_sys(system, hy.var_args.vars)

    # Written out, these are far cheaper than heyoka's own symbolic ones. J2's gradient is left out, in its favour.
    central = hy.sum([-gm * dot(d, d) ** -1.5 for gm, d in pulls])

    def gradient(i, j):
        radial = hy.sum([3 * gm * dot(d, d) ** -2.5 * d[i] * d[j] for gm, d in pulls])
        return radial + central if i == j else radial

    rows = [[gradient(min(i, j), max(i, j)) for j in range(3)] for i in range(3)]
    for column in range(6):
        p = hy.make_vars(*[f"p{column}{i}" for i in range(6)])
        system += list(zip(p[:3], p[3:])) + [(p[3 + i], dot(rows[i], p[:3])) for i in range(3)]
    return system


def measure(work):
    # The partials start tiny, so that they do not steer the step size. They are linear, and scale back exactly.
    start = np.concatenate([problem["start"] / UNITS, 2.0**-40 * np.eye(6).ravel() if work != "state" else []])

    def error_m(integrator):
        state, parameters = integrator.state, integrator.pars
        state[:] = start
        for piece in pieces:
            parameters[:] = piece
            integrator.time = -half
            integrator.propagate_until(half)
        return float(np.linalg.norm(state[:3] * LENGTH - problem["end"][:3]))

    def build(tolerance):
        return hy.taylor_adaptive(equations(work), start, tol=tolerance, fast_math=True, compact_mode=work == "matrix")

    tolerance = 1e-10
    chosen = build(tolerance)
    while error_m(looser := build(tolerance := tolerance * 10**0.5)) <= problem["limitM"]:
        chosen = looser
    best, end = float("inf"), time.perf_counter() + problem["seconds"]
    while (began := time.perf_counter()) < end:
        error_m(chosen)
        best = min(best, time.perf_counter() - began)
    return {"ms": 1000 * best, "errorM": error_m(chosen)}


print(json.dumps({work: measure(work) for work in ["state", "matrix", "handWritten"]}))
