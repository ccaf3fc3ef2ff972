"""Reads the files of a list with Orekit and SPICE, and prints what they make of them, in km, degrees and Earth-centred GCRF.

Arguments: the folder of Orekit's data, and the list as a JSON file.
"""
import json
import math
import sys

import orekit_jpype
import spiceypy as spice

orekit_jpype.initVM()
from java.io import File
from org.orekit.bodies import GeodeticPoint, OneAxisEllipsoid
from org.orekit.data import DataContext, DataSource, DirectoryCrawler
from org.orekit.files.ccsds.ndm import ParserBuilder
from org.orekit.frames import FramesFactory, TopocentricFrame
from org.orekit.propagation.analytical.tle import TLE, TLEPropagator
from org.orekit.time import AbsoluteDate, TimeScalesFactory
from org.orekit.utils import IERSConventions

DataContext.getDefault().getDataProvidersManager().addProvider(DirectoryCrawler(File(sys.argv[1])))
UTC, GCRF = TimeScalesFactory.getUTC(), FramesFactory.getGCRF()


def utc(date):
    return str(date.getComponents(UTC).toStringWithoutUtcOffset(60, 9)) + "Z"


def state(pv, frame):
    moved = frame.getTransformTo(GCRF, pv.getDate()).transformPVCoordinates(pv)
    return [x / 1e3 for x in [*moved.getPosition().toArray(), *moved.getVelocity().toArray()]]


def covariance(block):
    rows = [[x / 1e6 for x in row] for row in block.getCovarianceMatrix().getData()]
    return {"frame": str(block.getReferenceFrame().getName()), "rows": rows}


def parse(job):
    builder, source = ParserBuilder().withMu(3.986004415e14), DataSource(job["file"])
    if "encoding=ndm" in job["query"]:
        return builder.buildNdmParser().parseMessage(source).getConstituents()[0]
    return getattr(builder, f"build{job['kind'].title()}Parser")().parseMessage(source)


def oem(message, job):
    return [
        {
            "utc": utc(pv.getDate()),
            "state": state(pv, segment.getFrame()),
            "covariance": covariance(segment.getCovarianceMatrices()[i]) if segment.getCovarianceMatrices() else None,
        }
        for segment in message.getSegments()
        for i, pv in enumerate(segment.getCoordinates())
    ]


def opm(message, job):
    block = message.getData().getCovarianceBlock()
    return {
        "state": state(message.getPVCoordinates(), message.getMetadata().getFrame()),
        "utc": utc(message.getDate()),
        "objectId": str(message.getMetadata().getObjectID()),
        "covariance": block and covariance(block),
        "burns": [[utc(burn.getEpochIgnition()), *burn.getDV().toArray()] for burn in message.getManeuvers()],
        "engines": [
            [str(burn.getReferenceFrame().getName()), burn.getDuration(), burn.getDeltaMass()]
            for burn in message.getManeuvers()
        ],
    }


def sgp4(tle, job):
    propagator = TLEPropagator.selectExtrapolator(tle)
    return [state(propagator.getPVCoordinates(AbsoluteDate(time, UTC), GCRF), GCRF) for time in job["times"]]


def attitude(found):
    rotation = found.withReferenceFrame(GCRF).getRotation()
    return [rotation.getQ1(), rotation.getQ2(), rotation.getQ3(), rotation.getQ0()]


def tdm(message, job):
    scale = lambda name: 180 / math.pi if name.startswith("ANGLE") else 1e-3
    return [
        [str(each.getType().name()), utc(each.getEpoch()), each.getMeasurement() * scale(str(each.getType().name()))]
        for segment in message.getSegments()
        for each in segment.getData().getObservations()
    ]


def looks(message, job):
    """Geometric, from a station, at the OEM's own states."""
    earth = OneAxisEllipsoid(6378137.0, 1 / 298.257223563, FramesFactory.getITRF(IERSConventions.IERS_2010, True))
    place = job["station"]
    point = GeodeticPoint(math.radians(place["latitudeDeg"]), math.radians(place["longitudeDeg"]), float(place["heightM"]))
    site, rows = TopocentricFrame(earth, point, "site"), {}
    for segment in message.getSegments():
        for pv in segment.getCoordinates():
            seen = site.getTrackingCoordinates(pv.getPosition(), GCRF, pv.getDate())
            angles = [math.degrees(seen.getAzimuth()), math.degrees(seen.getElevation())]
            rows[utc(pv.getDate())] = [*angles, seen.getRange() / 1e3, site.getRangeRate(pv, GCRF, pv.getDate()) / 1e3]
    return rows


def spk(job):
    spice.kclear()
    for file in job["kernels"] + [job["file"]]:
        spice.furnsh(file)
    return [list(spice.spkgeo(job["target"], spice.str2et(time.rstrip("Z")), "J2000", 399)[0]) for time in job["times"]]


READERS = {
    "oem": oem,
    "opm": opm,
    "tdm": tdm,
    "looks": looks,
    "omm": lambda message, job: sgp4(message.generateTLE(), job),
    "apm": lambda message, job: attitude(message.getAttitude(None, None)),
    "aem": lambda message, job: attitude(
        message.getSegments()[0].getAttitudeProvider().getAttitude(None, AbsoluteDate(job["time"], UTC), GCRF)
    ),
}


def read(job):
    try:
        if job["kind"] == "spk":
            return spk(job)
        if job["kind"] == "tle":
            return sgp4(TLE(*open(job["file"]).read().splitlines()), job)
        return READERS[job.get("reader", job["kind"])](parse(job), job)
    except Exception as error:
        return {"error": str(error)}


print(json.dumps([read(job) for job in json.load(open(sys.argv[2]))]))
