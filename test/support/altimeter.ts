// An altimeter that has all that examples/altimeter lacks: quadratic cameras, quality flags, stars with their own exposure
// times, reference spots that show its laser reference sensor tilting by 10 arcsec, and quite other packets.
import { parseUtc } from '@alidade/astro';
import { readPacketDefinition } from '@alidade/formats';
import { ARCSEC, mat3, quat, seededRandom, TURN, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { circularOrbit, orbitMessage, randomStars, simulateTelemetry, starCatalogueCsv } from '@alidade/simulator';
import { ALTIMETER, ALTIMETER_EXAMPLE, range, trueBeams } from './altimeter-run.ts';

const integer = (encoding, bits, more = '', inside = '') =>
  `<IntegerDataEncoding encoding="${encoding}" sizeInBits="${bits}" ${more}>${inside}</IntegerDataEncoding>`;
const polynomial = (...factors) =>
  `<DefaultCalibrator><PolynomialCalibrator>${factors.map((factor, k) => `<Term coefficient="${factor}" exponent="${k}"/>`).join('')}</PolynomialCalibrator></DefaultCalibrator>`;
const TYPES = {
  ...Object.fromEntries([5, 8, 11, 16, 32].map((bits) => [`u${bits}`, integer('unsigned', bits)])),
  f32: '<FloatDataEncoding sizeInBits="32"/>',
  f64: '<FloatDataEncoding sizeInBits="64" byteOrder="leastSignificantByteFirst"/>',
  counter: integer('twosComplement', 16, 'byteOrder="leastSignificantByteFirst"', polynomial(0, 0.05)),
  part: integer('signMagnitude', 31, '', polynomial(0, 2 ** -29)),
  magnitude: integer('unsigned', 12, '', polynomial(-3, 2e-3, 2e-7)),
};
const named = (prefix, numbers, parts) =>
  numbers.flatMap((i) => Object.entries(parts).map(([part, type]) => [`${prefix}_${part}_${i}`, type]));
const HEADER = Object.entries({
  FLAGS: 'u5',
  APID: 'u11',
  COUNT: 'u16',
  LENGTH: 'u16',
  DAY: 'u16',
  MS: 'u32',
  US: 'u16',
});
const PACKETS = {
  Status: [['MODE', 'mode']],
  Trackers: named('ST', [1, 2], { X: 'part', Y: 'part', Z: 'part', W: 'part' }),
  Gyro: named('GYRO', [0], { A: 'counter', B: 'counter', C: 'counter', D: 'counter' }),
  Stars: [
    ['BASE_MS', 'u8'],
    ...named('STAR', range(11), { X: 'f32', Y: 'f32', GOOD: 'u5', MAG: 'magnitude', MS: 'u8' }),
  ],
  Spots: [
    ...named('BEAM', [1, 2, 3, 4, 5, 6], { GOOD: 'u8' }),
    ...named('BEAM', [1, 2, 3, 4, 5, 6], { X: 'f64', Y: 'f64' }),
    ...named('REF', [1, 2, 3, 4], { X: 'f32', Y: 'f32' }),
  ],
};
const entries = (fields) =>
  `<EntryList>${fields.map(([name]) => `<ParameterRefEntry parameterRef="${name}"/>`).join('')}</EntryList>`;
const XTCE = `<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="Other"><TelemetryMetaData><ParameterTypeSet>
${Object.entries(TYPES)
  .map(([name, encoding]) => `<FloatParameterType name="${name}">${encoding}</FloatParameterType>`)
  .join('\n')}
<EnumeratedParameterType name="mode">${TYPES.u8}<EnumerationList><Enumeration value="0" label="OFF"/><Enumeration value="7" label="ON"/></EnumerationList></EnumeratedParameterType>
</ParameterTypeSet><ParameterSet>
${[HEADER, ...Object.values(PACKETS)]
  .flat()
  .map(([name, type]) => `<Parameter name="${name}" parameterTypeRef="${type}"/>`)
  .join('\n')}
</ParameterSet><ContainerSet><SequenceContainer name="Packet" abstract="true">${entries(HEADER)}</SequenceContainer>
${Object.entries(PACKETS)
  .map(
    ([name, fields], apid) =>
      `<SequenceContainer name="${name}">${entries(fields)}<BaseContainer containerRef="Packet"><RestrictionCriteria><Comparison parameterRef="APID" value="${apid + 1}"/></RestrictionCriteria></BaseContainer></SequenceContainer>`,
  )
  .join('\n')}
</ContainerSet></TelemetryMetaData></SpaceSystem>`;

const quadratic = (radPerPx) => ({
  model: 'quadratic',
  principalPointPx: [510, 514],
  radPerPx,
  radPerPx2: -2e-6 * radPerPx,
  radPerPx3: 1e-8 * radPerPx,
});

function configuration() {
  const [st1, st2, gyro, lrs, laser] = ALTIMETER_EXAMPLE.sensors.map((sensor) => ({ ...sensor, samplesPerPacket: 1 }));
  const quaternion = (i) => ({ x: `ST_X_${i}`, y: `ST_Y_${i}`, z: `ST_Z_${i}`, w: `ST_W_${i}` });
  const centroid = (prefix, mark) => ({ x: `${prefix}_X_${mark}`, y: `${prefix}_Y_${mark}` });
  const flagged = (prefix, mark) => ({
    ...centroid(prefix, mark),
    validWhen: [{ parameter: `${prefix}_GOOD_${mark}`, value: 1 }],
  });
  const sensors = [
    { ...st1, quaternion: quaternion(1), validWhen: [{ parameter: 'MODE', value: 'ON', maxAgeS: 2 }] },
    { ...st2, quaternion: quaternion(2), frame: 'EME2000', direction: 'from-inertial' },
    { ...gyro, axes: gyro.axes.map((axis, k) => ({ ...axis, angle: PACKETS.Gyro[k][0] })) },
    {
      ...{
        ...lrs,
        slots: 11,
        count: undefined,
        validWhen: undefined,
        camera: quadratic(2.05e-4),
        frameAge: 'BASE_MS',
        ageUnit: 'ms',
      },
      star: { ...flagged('STAR', '{i}'), magnitude: 'STAR_MAG_{i}', age: 'STAR_MS_{i}' },
    },
    {
      ...{ ...laser, camera: quadratic(2.2e-5), spot: flagged('BEAM', '{b}') },
      referenceSpots: {
        ...centroid('REF', '{b}'),
        nominalPx: range(4).map((k) => [k % 2 ? 150 : 870, k < 2 ? 150 : 870]),
      },
    },
  ];
  const fields = ['DAY', 'MS', 'US'].map((parameter) => ({ parameter, unit: parameter.toLowerCase() }));
  return { telemetry: { time: { scale: 'UTC', epoch: '2000-01-01', fields } }, sensors };
}

/** About the body axes. */
export const tiltAt = (t) => [10 * ARCSEC * Math.sin(t / 40), 6 * ARCSEC * Math.cos(t / 55), 0];
const inImager = (vector) => mat3.apply(quat.toMatrix(quat.conjugate(ALTIMETER.imager)), vector);
const TILT = [
  { periodS: 40 * TURN, amplitudeArcsec: inImager([10, 0, 0]), phaseDeg: [0, 0, 0] },
  { periodS: 55 * TURN, amplitudeArcsec: inImager([0, 6, 0]), phaseDeg: [90, 90, 90] },
];

/** Four minutes from 2024-05-01, blind from 139.2 to 180 s. The third beam is off from 30 to 32 s. */
export function altimeterScenario() {
  const [sky, spacecraft, stars, durationS] = [bundledSky(), configuration(), randomStars(seededRandom(7)), 240];
  const start = parseUtc('2024-05-01', sky.leapSeconds);
  const blind = { startS: 139.1, stopS: 179.9 };
  const scenario = {
    ...{ sky, start, durationS, seed: 7, sensors: spacecraft.sensors, clock: spacecraft.telemetry.time },
    definition: readPacketDefinition(Buffer.from(XTCE)).definition,
    stateAt: circularOrbit(),
    catalogue: () => stars,
    motion: { jitter: [{ periodS: 2.3, amplitudeArcsec: [0.5, 0.5, 0.5] }] },
    planted: [
      { name: 'st1', intervalS: 0.2 },
      { name: 'st2', intervalS: 0.2 },
      { name: 'gyro', intervalS: 0.04, firstPacketS: 0.007 },
      {
        name: 'lrs',
        intervalS: 0.2,
        blinded: [blind],
        alignmentMotion: TILT,
        frameAgeS: 0.05,
        slotAgeS: 0.004,
        falseStarsPerFrame: 0.1,
      },
      { name: 'laser', intervalS: 0.04 },
    ],
  };
  const { attitude: truth, instruments, packets: stream } = simulateTelemetry(scenario);
  const pieces = [30, 32, durationS].map((t) => Buffer.from(stream.until(t)));
  for (let at = 0, dark = pieces[1]; at < dark.length; at += dark.readUInt16BE(at + 4) + 7)
    if (dark[at + 1] === 5) dark[at + 16] = 0;

  const isBlind = (t) => t >= blind.startS && t < blind.stopS;
  // The same seed shows the same stars again.
  const imager = simulateTelemetry(scenario).instruments[3];
  const frames = range(5 * durationS).map((k) => ({ stars: isBlind(k / 5) ? [] : imager.read(k / 5) }));
  /** `northArcsec` misplaces stars, by id. */
  const catalogue = (northArcsec = {}) => {
    const moved = ({ direction }, arcsec = 0) => {
      const north = vec3.unit(vec3.cross(direction, vec3.cross([0, 0, 1], direction)));
      return vec3.unit(vec3.add(direction, vec3.scale(north, arcsec * ARCSEC)));
    };
    return starCatalogueCsv(
      new Map([...stars].map(([id, star]) => [id, { ...star, direction: moved(star, northArcsec[id]) }])),
    );
  };
  return {
    run: { truth, frames, isBlind, beamsAt: (t) => trueBeams(truth, instruments[4], t) },
    spacecraft,
    xtce: XTCE,
    packets: Buffer.concat(pieces),
    oem: orbitMessage('alt', scenario.stateAt, start, durationS, sky.leapSeconds),
    catalogue,
    secondsOf: (row) => Number(BigInt(row.tai_ns) - start) / 1e9,
  };
}
