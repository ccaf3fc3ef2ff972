// Telemetry for the sensors of examples/observatory, with a second camera that sends corrected unit vectors as Herschel's did.
import { aberrated, addSeconds, observerAt, parseUtc } from '@alidade/astro';
import { ARCSEC, DEGREE, mat3, quat, seededRandom, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { GYRO_START_S, isSlewing, observatoryPointing, simulateGyroAngles, starField } from '@alidade/simulator';
import { example } from './client.ts';

const DURATION_S = 600;
const range = (count) => [...Array(count).keys()];
const STATE_KM = [-1.5e6, -5e5, -6e5, 0, 0, 0];
const ONBOARD = {
  focalLengthMm: 29.9633,
  distortion: { y: [0.001, 1.003, 0, 0, 0, 1e-4, 0, 0], z: [0, 0.997, 0, -1e-4, 0, 0, 0, 0] },
  correctsAberration: true,
};
const THERMAL = { expansionPerK: 5.91e-6, temperatureC: 13.73, referenceC: 22 };

function F(u, v, a) {
  const r2 = u * u + v * v;
  return a[0] + a[1] * u + a[2] * v + a[3] * u * r2 + a[4] * u * r2 * r2 + a[5] * u * u + a[6] * u * v + a[7] * v * v;
}

/** Where light from a direction falls, by eq. 45 of Stephenson 2014. */
function centroidOf(u, focalMm, { y: k, z: h }) {
  const [ty, tz] = [(-focalMm * u[1]) / u[0], (-focalMm * u[2]) / u[0]];
  return range(8).reduce(([y, z]) => [ty + y - F(y, z, k), tz + z - F(z, y, h)], [ty, tz]);
}

const slotNames = (prefix, slots, parts) => range(slots).flatMap((i) => parts.map((part) => `${prefix}_${part}_${i}`));
const FIELDS = {
  1: ['STR_COUNT', ...slotNames('STR', 9, ['ID', 'Y', 'Z'])],
  2: slotNames('B', 14, ['ID', 'Y', 'Z', 'COLOUR']),
  3: range(4).flatMap((k) => [...'ABCD'].map((axis) => `GYRO_${axis}_${k}`)),
};

function xtce() {
  const entries = (names) =>
    `<EntryList>${names.map((name) => `<ParameterRefEntry parameterRef="${name}"/>`).join('')}</EntryList>`;
  const header = { APID: 16, HEADER_REST: 32, TIME_COARSE: 32, TIME_FINE: 32 };
  const parameter = (name, type) => `<Parameter name="${name}" parameterTypeRef="${type}"/>`;
  return `<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="Observatory"><TelemetryMetaData><ParameterTypeSet>
${[5, 11, 32].map((bits) => `<IntegerParameterType name="U${bits}" signed="false"><IntegerDataEncoding sizeInBits="${bits}" encoding="unsigned"/></IntegerParameterType>`).join('')}
<FloatParameterType name="Double"><FloatDataEncoding sizeInBits="64"/></FloatParameterType></ParameterTypeSet><ParameterSet>
${parameter('FLAGS', 'U5')}${Object.keys(header)
    .map((name) => parameter(name, name === 'APID' ? 'U11' : 'U32'))
    .join('')}
${Object.values(FIELDS)
  .flat()
  .map((name) => parameter(name, 'Double'))
  .join('')}</ParameterSet><ContainerSet>
<SequenceContainer name="Packet" abstract="true">${entries(['FLAGS', ...Object.keys(header)])}</SequenceContainer>
${Object.entries(FIELDS)
  .map(
    ([apid, names]) =>
      `<SequenceContainer name="P${apid}">${entries(names)}<BaseContainer containerRef="Packet"><RestrictionCriteria><Comparison parameterRef="APID" value="${apid}"/></RestrictionCriteria></BaseContainer></SequenceContainer>`,
  )
  .join('')}
</ContainerSet></TelemetryMetaData></SpaceSystem>`;
}

function packet(apid, time, values) {
  const bytes = Buffer.alloc(14 + 8 * values.length);
  [0x0800 | apid, 0xc000, bytes.length - 7].forEach((word, i) => bytes.writeUInt16BE(word, 2 * i));
  bytes.writeUInt32BE(Number(time / 1_000_000_000n), 6);
  bytes.writeUInt32BE(Number(((time % 1_000_000_000n) << 24n) / 1_000_000_000n), 10);
  values.forEach((value, i) => bytes.writeDoubleBE(value, 14 + 8 * i));
  return bytes;
}

/** An OEM of a spacecraft that rests beside the Earth, from a minute before the start up to a time of day. */
export const restingOrbit = (stop = '00:11:00') => `CCSDS_OEM_VERS = 2.0
CREATION_DATE = 2026-01-01T00:00:00
ORIGINATOR = TEST
META_START
OBJECT_NAME = TEST
OBJECT_ID = TEST
CENTER_NAME = EARTH
REF_FRAME = GCRF
TIME_SYSTEM = UTC
START_TIME = 2024-04-30T23:59:00
STOP_TIME = 2024-05-01T${stop}
META_STOP
2024-04-30T23:59:00 ${STATE_KM.join(' ')}
2024-05-01T${stop} ${STATE_KM.join(' ')}
`;

/** Ten minutes from 2024-05-01. At 100 s, slot 2 of `str` has its neighbour's id, and at 110 s slot 0 has an id that no star has. */
export function observatoryScenario() {
  const [sky, random] = [bundledSky(), seededRandom(11)];
  const start = parseUtc('2024-05-01', sky.leapSeconds);
  const truth = observatoryPointing(DURATION_S, random);
  const nominal = JSON.parse(example('observatory'));
  const [first, gyro] = nominal.sensors;
  const second = {
    ...first,
    ...{ name: 'str-b', slots: 14, count: undefined, mmPerUnit: undefined, onboard: ONBOARD, thermal: THERMAL },
    ...{
      sensorToBody: [0.36, 0.48, 0.8, 0],
      fieldRadiusDeg: 9,
      star: { id: 'B_ID_{i}', y: 'B_Y_{i}', z: 'B_Z_{i}', colour: 'B_COLOUR_{i}' },
    },
  };
  const catalogue = [];
  const packets = [first, second].flatMap((camera, c) => {
    const toIcrf = (t) => quat.multiply(truth(t), camera.sensorToBody);
    const fields = [0, DURATION_S / 2].map((t) =>
      starField(toIcrf(t), c ? 12 : 9, random).map((star) => ({ star, id: catalogue.push(star) })),
    );
    return range(DURATION_S)
      .filter((t) => !isSlewing(t, DURATION_S))
      .map((t) => {
        const { velocity } = observerAt(
          STATE_KM.map((km) => 1000 * km),
          addSeconds(start, t),
          sky,
        );
        const toCamera = quat.toMatrix(quat.conjugate(toIcrf(t)));
        const slots = fields[t < DURATION_S / 3 ? 0 : 1].flatMap(({ star, id }, slot) => {
          const seen = vec3.add(mat3.apply(toCamera, aberrated(star, velocity)), random.normal3(2.9 * ARCSEC));
          if (c === 0) {
            const sentId = t === 100 && slot === 2 ? id + 1 : t === 110 && slot === 0 ? 99_999 : id;
            return [sentId, ...centroidOf(seen, camera.focalLengthMm, camera.distortion)];
          }
          const colour = 2e-4 * ((id % 5) - 2);
          const stretch = 1 + THERMAL.expansionPerK * (THERMAL.temperatureC - THERMAL.referenceC) + colour;
          const [y, z] = centroidOf(seen, camera.focalLengthMm * stretch, camera.distortion);
          const u = vec3.unit([
            ONBOARD.focalLengthMm * stretch,
            -F(y, z, ONBOARD.distortion.y),
            -F(z, y, ONBOARD.distortion.z),
          ]);
          const sent = vec3.add(u, vec3.cross(u, vec3.cross(u, mat3.apply(toCamera, velocity))));
          return [id, sent[1], sent[2], colour];
        });
        return packet(
          c + 1,
          addSeconds(start, t - camera.timeOffsetS),
          c ? [...slots, 0, NaN, NaN, NaN, 0, 0, 0, 0] : [9, ...slots],
        );
      });
  });
  const errors = {
    ...{ axes: gyro.axes.map(({ direction }) => direction), readoutNoise: gyro.angleNoiseRad, biasSigma: 0.5 * ARCSEC },
    ...{ angleRandomWalk: gyro.angleRandomWalkRadPerRootS, rateRandomWalk: gyro.rateRandomWalkRadPerS1p5 },
  };
  const fault = (angle, axis, t) => angle + (axis === 3 ? 0.3 * ARCSEC * Math.max(0, t - 400) : 0);
  const angles = simulateGyroAngles(truth, DURATION_S, errors, random, fault).map((angle) => angle / ARCSEC);
  for (const t of range(DURATION_S))
    packets.push(packet(3, addSeconds(start, t + GYRO_START_S), [...angles.subarray(16 * t, 16 * t + 16)]));

  const rows = catalogue.map(
    ([x, y, z], i) => `${i + 1},${(Math.atan2(y, x) / DEGREE + 360) % 360},${Math.asin(z) / DEGREE},0,0,0\n`,
  );
  return {
    spacecraft: { ...nominal, sensors: [first, second, gyro] },
    xtce: xtce(),
    packets: Buffer.concat(packets),
    catalogue: `id,ra_deg,dec_deg,pmra_mas_yr,pmdec_mas_yr,parallax_mas\n${rows.join('')}`,
    truthAt: (row) => truth(Number(BigInt(row.tai_ns) - start) / 1e9),
  };
}
