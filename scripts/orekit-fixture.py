"""Writes packages/trajectory/src/fixtures/orekit.json: what Orekit 13.1 gives for measurements, finite burns and plates.

Usage: python orekit-fixture.py FOLDER, where the folder holds the data that bench/src/orekit-data.ts writes.
"""
import json
import sys
from pathlib import Path

import orekit_jpype

orekit_jpype.initVM()
from java.io import File
from java.util import ArrayList
from org.hipparchus.geometry.euclidean.threed import Rotation, Vector3D
from org.hipparchus.ode.nonstiff import DormandPrince853Integrator
from org.orekit.attitudes import FrameAlignedProvider, LofOffset
from org.orekit.bodies import CelestialBodyFactory, GeodeticPoint, OneAxisEllipsoid
from org.orekit.data import DataContext, DirectoryCrawler
from org.orekit.estimation.measurements import AngularRaDec, BistaticRange, GroundStation, ObservableSatellite, Range
from org.orekit.estimation.measurements.modifiers import AberrationModifier
from org.orekit.forces import BoxAndSolarArraySpacecraft, FixedPanel, PointingPanel
from org.orekit.forces.maneuvers import ConstantThrustManeuver
from org.orekit.forces.radiation import SolarRadiationPressure
from org.orekit.frames import FramesFactory, LOFType, TopocentricFrame
from org.orekit.orbits import CartesianOrbit, OrbitType
from org.orekit.propagation import SpacecraftState
from org.orekit.propagation.analytical import KeplerianPropagator
from org.orekit.propagation.numerical import NumericalPropagator
from org.orekit.time import AbsoluteDate, TimeScalesFactory
from org.orekit.utils import IERSConventions, PVCoordinates

DataContext.getDefault().getDataProvidersManager().addProvider(DirectoryCrawler(File(sys.argv[1])))
EPOCH, GM, RADIUS = "2019-06-01T00:00:00", 398600.436233e9, 6378137.0
START, GCRF = AbsoluteDate(EPOCH, TimeScalesFactory.getUTC()), FramesFactory.getGCRF()
EARTH = OneAxisEllipsoid(RADIUS, 1 / 298.257223563, FramesFactory.getITRF(IERSConventions.IERS_2010, True))
LOW, FAR = [-2.3e6, -5.2e6, 4.1e6, 7000.0, -1300.0, 2300.0], [-5e8, -1.2e9, -4e8, 250.0, -120.0, 30.0]


def orbit_of(state):
    return CartesianOrbit(PVCoordinates(Vector3D(*state[:3]), Vector3D(*state[3:])), GCRF, START, GM)


def station_of(place):
    point = GeodeticPoint(place["latitude"], place["longitude"], place["heightM"])
    station = GroundStation(TopocentricFrame(EARTH, point, place["name"]))
    for angle in ("PrimeMeridianOffset", "PolarOffsetX", "PolarOffsetY", "ClockOffset"):
        getattr(station, f"get{angle}Driver")().setReferenceDate(START)
    return station


def measurements(name, state):
    places = [dict(name="A", latitude=0.7, longitude=-0.08, heightM=800.0), dict(name="B", latitude=0.6, longitude=0.2, heightM=50.0)]
    (a, b), satellite, offsets = map(station_of, places), ObservableSatellite(0), [30.0, 200.0, 400.0, 700.0]

    def value(measurement):
        # Orekit shifts the state that it is given along a Keplerian orbit, which is exact here.
        states = [KeplerianPropagator(orbit_of(state)).propagate(measurement.getDate())]
        return list(measurement.estimateWithoutDerivatives(states).getEstimatedValue())

    def angles(t, astrometric):
        measurement = AngularRaDec(a, FramesFactory.getEME2000(), START.shiftedBy(t), [0.0, 0.0], [1.0, 1.0], [1.0, 1.0], satellite)
        if astrometric:
            measurement.addModifier(AberrationModifier())
        return value(measurement)

    ranges = dict(
        twoWay=lambda t: value(Range(a, True, START.shiftedBy(t), 0.0, 1.0, 1.0, satellite))[0],
        oneWay=lambda t: value(Range(a, False, START.shiftedBy(t), 0.0, 1.0, 1.0, satellite))[0],
        threeWay=lambda t: value(BistaticRange(b, a, START.shiftedBy(t), 0.0, 1.0, 1.0, satellite))[0] / 2,
    )
    case = dict(name=name, state=state, stations=places, offsetsS=offsets)
    for link, at in ranges.items():
        case[f"{link}RangeM"] = [at(t) for t in offsets]
        # Orekit's own range rate leaves out terms of order v/c, so its range is differenced.
        case[f"{link}RateMps"] = [(8 * (at(t + 1) - at(t - 1)) - at(t + 2) + at(t - 2)) / 12 for t in offsets]
    return dict(case, apparent=[angles(t, False) for t in offsets], astrometric=[angles(t, True) for t in offsets])


def fly(state, mass, attitude, force, span):
    propagator = NumericalPropagator(DormandPrince853Integrator(1e-4, 20.0, 1e-9, 1e-14))
    propagator.setOrbitType(OrbitType.CARTESIAN)
    propagator.setAttitudeProvider(attitude)
    orbit = orbit_of(state)
    propagator.setInitialState(SpacecraftState(orbit, attitude.getAttitude(orbit, START, GCRF), mass))
    propagator.addForceModel(force)
    end = propagator.propagate(START.shiftedBy(span))
    motion = end.getPVCoordinates()
    return dict(state=state, spanS=span, end=[*motion.getPosition().toArray(), *motion.getVelocity().toArray()], endMassKg=end.getMass())


def burn(frame, attitude):
    setting = dict(frame=frame, ignitionS=500.0, durationS=1800.0, thrustN=400.0, ispS=310.0, direction=[0.8, 0.0, 0.6], massKg=2000.0)
    force = ConstantThrustManeuver(START.shiftedBy(500.0), 1800.0, 400.0, 310.0, Vector3D(*setting["direction"]))
    return dict(setting, **fly(LOW, 2000.0, attitude, force, 6000.0))


def plates():
    sun, panels = CelestialBodyFactory.getSun(), ArrayList()
    fixed = [dict(areaM2=4.0, normal=[1.0, 0.0, 0.0], specular=0.3, diffuse=0.2), dict(areaM2=9.0, normal=[0.0, 0.6, -0.8], specular=0.0, diffuse=0.7, twoSided=True)]
    wing = dict(areaM2=20.0, turnsAbout=[0.0, 0.0, 1.0], specular=0.1, diffuse=0.1)
    optics = lambda plate: (2.2, 0.0, 1 - plate["specular"] - plate["diffuse"], plate["specular"])
    for plate in fixed:
        panels.add(FixedPanel(Vector3D(*plate["normal"]), plate["areaM2"], plate.get("twoSided", False), *optics(plate)))
    panels.add(PointingPanel(Vector3D(*wing["turnsAbout"]), sun, wing["areaM2"], *optics(wing)))
    force = SolarRadiationPressure(149597870700.0, 4.56e-6, sun, OneAxisEllipsoid(RADIUS, 0.0, GCRF), BoxAndSolarArraySpacecraft(panels))
    return dict(plates=[*fixed, wing], massKg=100.0, **fly(LOW, 100.0, LofOffset(GCRF, LOFType.QSW), force, 20000.0))


fixture = dict(
    epoch=EPOCH,
    measurements=[measurements("a low orbit", LOW), measurements("a far orbit", FAR)],
    burns=[burn("GCRF", FrameAlignedProvider(Rotation.IDENTITY, GCRF)), burn("TNW", LofOffset(GCRF, LOFType.TNW)), burn("RTN", LofOffset(GCRF, LOFType.QSW))],
    plates=plates(),
)
(Path(__file__).parent.parent / "packages/trajectory/src/fixtures/orekit.json").write_text(json.dumps(fixture))
