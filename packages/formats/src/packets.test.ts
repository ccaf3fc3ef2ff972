import { ALL_TIME, formatUtc } from '@alidade/astro';
import { bundledSky } from '@alidade/platform/compute';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { packet as anyPacket, xtce } from '../../../test/support/packet-definitions.ts';
import { NO_TIME, packetHash, PacketSet, PacketTable, readValue, readPacketDefinition } from './index.ts';

const sky = bundledSky();
const packet = (apid, data) => anyPacket(apid, data, { secondary: true });
const integer = (name, bits, more = '') =>
  `<IntegerParameterType name="${name}"><IntegerDataEncoding sizeInBits="${bits}" ${more}/></IntegerParameterType>`;

function tableOf(types, packets, clock) {
  const chunk = { bytes: Buffer.concat(packets), arrivals: Uint32Array.from(packets.keys()) };
  return PacketTable.of(
    [chunk],
    [{ ...ALL_TIME, value: { definition: readPacketDefinition(xtce(types)).definition, clock } }],
    sky,
  );
}

describe('decoding', () => {
  test('reads integers of any width at any bit, with their sign', () => {
    fc.assert(
      fc.property(
        fc.uint8Array({ minLength: 12, maxLength: 12 }),
        fc.nat(30),
        fc.integer({ min: 1, max: 64 }),
        fc.boolean(),
        (bytes, bitOffset, bits, signed) => {
          const digits = [...bytes]
            .map((byte) => byte.toString(2).padStart(8, '0'))
            .join('')
            .slice(bitOffset, bitOffset + bits);
          const expected = signed ? BigInt.asIntN(bits, BigInt(`0b${digits}`)) : BigInt(`0b${digits}`);
          const parameter = { encoding: { kind: signed ? 'twos-complement' : 'unsigned', bits, littleEndian: false } };
          expect(BigInt(readValue({ parameter, bitOffset }, bytes, 0))).toBe(expected);
        },
      ),
      { seed: 1, numRuns: 2000 },
    );
  });

  test('reads the other encodings, labels and calibrators', () => {
    const calibrated = (name, calibrator) =>
      `<FloatParameterType name="${name}"><IntegerDataEncoding><DefaultCalibrator>${calibrator}</DefaultCalibrator></IntegerDataEncoding></FloatParameterType>`;
    const cases = [
      [integer('LITTLE', 16, 'encoding="twosComplement" byteOrder="leastSignificantByteFirst"'), [0xfe, 0xff], -2],
      [integer('SIGN', 8, 'encoding="signMagnitude"'), [0x85], -5],
      [integer('ONES', 8, 'encoding="onesComplement"'), [0xfa], -5],
      ['<FloatParameterType name="SINGLE"><FloatDataEncoding/></FloatParameterType>', [0xc0, 0x20, 0, 0], -2.5],
      [
        '<EnumeratedParameterType name="MODE"><IntegerDataEncoding/><EnumerationList><Enumeration value="2" label="SAFE"/></EnumerationList></EnumeratedParameterType>',
        [2],
        'SAFE',
      ],
      [
        calibrated(
          'CUBIC',
          '<PolynomialCalibrator><Term coefficient="2" exponent="3"/><Term coefficient="-1" exponent="0"/></PolynomialCalibrator>',
        ),
        [3],
        53,
      ],
      [
        calibrated(
          'SPLINE',
          '<SplineCalibrator><SplinePoint raw="0" calibrated="10"/><SplinePoint raw="8" calibrated="30"/></SplineCalibrator>',
        ),
        [2],
        15,
      ],
    ];
    const table = tableOf(
      cases.map(([type]) => type),
      [
        packet(
          5,
          cases.flatMap(([, bytes]) => bytes),
        ),
      ],
    );
    expect(cases.map(([type]) => table.values(/name="(\w+)"/.exec(type)[1])[0])).toEqual(
      cases.map(([, , value]) => value),
    );
  });

  test('orders packets by their time, through a leap second, and puts those without one last', () => {
    const timed = (day, ms, value) =>
      packet(5, [day >> 8, day & 255, ms >>> 24, (ms >> 16) & 255, (ms >> 8) & 255, ms & 255, value]);
    const clock = {
      scale: 'UTC',
      epoch: '1958-01-01',
      fields: [
        { parameter: 'DAY', unit: 'day' },
        { parameter: 'MS', unit: 'ms' },
      ],
    };
    const packets = [
      timed(0, 7, 4),
      timed(21550, 500, 3),
      timed(21549, 86_400_500, 2),
      timed(21549, 86_399_500, 1),
      packet(6, [0, 0, 0, 0, 0, 0, 9]),
      packet(5, [1]),
    ];
    const table = tableOf([integer('DAY', 16), integer('MS', 32), integer('VALUE', 8)], packets, clock);
    expect([...table.numbers('VALUE')]).toEqual([1, 2, 3, 4]);
    expect(
      [...table.times].map((time) => (time === NO_TIME ? '' : formatUtc(time, sky.leapSeconds).slice(0, 21))),
    ).toEqual(['2016-12-31T23:59:59.5', '2016-12-31T23:59:60.5', '2017-01-01T00:00:00.5', '']);
  });
});

describe('an XTCE file', () => {
  test.each([
    ['parameterTypeRef="A"', 'parameterTypeRef="B"', /line 6: parameterTypeRef "B" is not in/],
    ['containerRef="Header"', 'containerRef="Five"', /line 8: .*inherits from itself/],
    ['</ParameterSet>', '', /the XML is not well formed/],
    [
      '<SpaceSystem name="S">',
      '<!DOCTYPE a [<!ENTITY e "x">]><SpaceSystem name="&e;">',
      /line 1: the DOCTYPE declares entities/,
    ],
  ])('with %s made %s is refused', (good, bad, message) => {
    expect(() =>
      readPacketDefinition(
        Buffer.from(
          xtce([integer('A', 8)])
            .toString()
            .replace(good, bad),
        ),
      ),
    ).toThrow(message);
  });
});

describe('a set of packets', () => {
  const a = packet(5, [1, 2, 3]);

  test('tells duplicates by their bytes, whatever their hashes and counts', () => {
    const set = new PacketSet(Buffer.concat([a, packet(5, [1, 2, 4]), a]), 3);
    expect([0, 9, 18].map((start) => set.add(start, 42))).toEqual([true, true, false]);
  });

  test('hashes as the stored directories were hashed', () => {
    expect(packetHash(new DataView(Uint8Array.from(a).buffer), 0, a.length)).toMatchInlineSnapshot(`1678217692`);
  });
});
