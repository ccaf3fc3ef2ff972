import { ALL_TIME, formatUtc } from '@alidade/astro';
import { LIMITS } from '@alidade/errors';
import { bundledSky } from '@alidade/platform/compute';
import { describe, expect, test } from 'vitest';
import {
  container,
  dynamic,
  entry,
  fixed,
  integer,
  is,
  packet,
  xtce,
} from '../../../test/support/packet-definitions.ts';
import { NO_TIME, PacketTable, readPacketDefinition } from './index.ts';
import { checksumOf, CHECKSUMS } from './packets/checksums.ts';
import { evaluate, parseFormula } from './xtce/formula.ts';

const sky = bundledSky();
const text = (string, encoding = 'utf8') => [...Buffer.from(string, encoding)];
const utc = (times) => [...times].map((time) => (time === NO_TIME ? '' : formatUtc(time, sky.leapSeconds)));

/** Data that is not yet a packet is one of APID 5. The definition is copied, as on its way to a computing process. */
function decode(file, data, options, clock) {
  const packets = data.map((each) => (Array.isArray(each) ? packet(5, each) : each));
  const { definition, warnings } = structuredClone(readPacketDefinition(Buffer.from(file), options));
  const chunk = { bytes: Buffer.concat(packets), arrivals: Uint32Array.from(packets.keys()) };
  const table = PacketTable.of([chunk], [{ ...ALL_TIME, value: { definition, clock } }], sky);
  return { table, warnings, of: (name, raw) => table.having([name]).values(name, raw) };
}

const array = (name, of, ...ends) =>
  `<ArrayParameterType name="${name}" arrayTypeRef="${of}"><DimensionList>${ends.map((end) => `<Dimension><StartingIndex>${fixed(0)}</StartingIndex><EndingIndex>${end}</EndingIndex></Dimension>`).join('')}</DimensionList></ArrayParameterType>`;
const string = (name, size, more = '') =>
  `<StringParameterType name="${name}"><StringDataEncoding ${more}>${size}</StringDataEncoding></StringParameterType>`;
const line = (constant, slope) =>
  `<PolynomialCalibrator><Term exponent="0" coefficient="${constant}"/><Term exponent="1" coefficient="${slope}"/></PolynomialCalibrator>`;
const contexts = (...cases) =>
  `<ContextCalibratorList>${cases.map(([match, calibrator]) => `<ContextCalibrator><ContextMatch>${match}</ContextMatch><Calibrator>${calibrator}</Calibrator></ContextCalibrator>`).join('')}</ContextCalibratorList>`;
const MODE =
  '<EnumeratedParameterType name="MODE"><IntegerDataEncoding/><EnumerationList><Enumeration value="0" label="OFF"/><Enumeration value="1" label="LOW"/><Enumeration value="2" maxValue="3" label="HIGH"/></EnumerationList></EnumeratedParameterType>';

describe('XTCE', () => {
  test.each([
    ['', '', 0x0102],
    ['byteOrder="leastSignificantByteFirst"', '', 0x0201],
    ['byteOrder="0,1"', '', 0x0201],
    ['', '<ByteOrderList><Byte byteSignificance="0"/><Byte byteSignificance="1"/></ByteOrderList>', 0x0201],
  ])('an integer with a binary encoding keeps its byte order (%#)', (attribute, list, value) => {
    const type = `<IntegerParameterType name="N"><BinaryDataEncoding ${attribute}>${list}<SizeInBits>${fixed(16)}</SizeInBits></BinaryDataEncoding></IntegerParameterType>`;
    expect(decode(xtce([type]), [[1, 2]]).of('N')).toEqual([value]);
  });

  test('a spline of steps that extrapolates gives no value for a raw NaN', () => {
    const spline =
      '<SplineCalibrator order="0" extrapolate="true"><SplinePoint raw="0" calibrated="10"/><SplinePoint raw="1" calibrated="30"/></SplineCalibrator>';
    const type = `<FloatParameterType name="F"><FloatDataEncoding><DefaultCalibrator>${spline}</DefaultCalibrator></FloatDataEncoding></FloatParameterType>`;
    const [two, minusTwo, notANumber] = [0x4000, 0xc000, 0x7fc0].map((top) => [top >> 8, top & 255, 0, 0]);
    expect(decode(xtce([type]), [two, minusTwo, notANumber]).of('F')).toEqual([30, 10, NaN]);
  });

  test('arrays of any length move what follows them, and are read whole or by element', () => {
    const pair =
      '<AggregateParameterType name="PAIR"><MemberList><Member name="a" typeRef="N"/><Member name="m" typeRef="MODE"/></MemberList></AggregateParameterType>';
    const types = [
      integer('N'),
      integer('W', 12),
      MODE,
      pair,
      array('V', 'W', dynamic('N', 1, -1)),
      array('P', 'PAIR', fixed(1)),
      array('M', 'N', fixed(1), fixed(2)),
    ];
    const rest = [7, 0, 8, 3, 1, 2, 3, 4, 5, 6];
    const { of, table } = decode(xtce(types, ['N', 'V', 'P', 'M'].map((name) => entry(name)).join('')), [
      [2, 0x12, 0x34, 0x56, ...rest],
      [0, ...rest],
      [200, ...rest],
      [2, 0, 0x10, 2, ...rest],
    ]);
    expect(of('V')).toEqual(['[291,1110]', '[]', '[1,2]']);
    expect([...table.numbers('V[1]')]).toEqual([0x456, NaN, 2]);
    expect([...table.numbers('V')]).toEqual([NaN, NaN, NaN]);
    expect(['P[1].a', '/S/P.m', 'M', 'M[1]', 'M[1][0]'].map((name) => of(name)[1])).toEqual([
      8,
      '["OFF","HIGH"]',
      '[[1,2,3],[4,5,6]]',
      '[4,5,6]',
      4,
    ]);
    expect([of('P.m', true)[0], of('M[2][0]')]).toEqual(['[0,3]', []]);
  });

  test('strings end by their size, a terminator or a size tag', () => {
    const own = (end) => `<Variable maxSizeInBits="48">${dynamic('_yamcs_ignore')}${end}</Variable>`;
    const types = [
      integer('N'),
      string('SIZED', `<Variable maxSizeInBits="64">${dynamic('N', 8)}</Variable>`),
      string('ENDED', own('<TerminationChar>3B</TerminationChar>')),
      string('TAGGED', own('<LeadingSize sizeInBitsOfSizeTag="8"/>')),
      string(
        'WIDE',
        `<SizeInBits><Fixed>${fixed(48)}</Fixed><TerminationChar>0000</TerminationChar></SizeInBits>`,
        'encoding="UTF-16LE"',
      ),
      `<BooleanParameterType name="SURE" oneStringValue="yes" zeroStringValue="no"><StringDataEncoding><SizeInBits><Fixed>${fixed(24)}</Fixed></SizeInBits></StringDataEncoding></BooleanParameterType>`,
      `<FloatParameterType name="SPELT"><StringDataEncoding><SizeInBits><Fixed>${fixed(32)}</Fixed></SizeInBits></StringDataEncoding></FloatParameterType>`,
    ];
    const tail = (sure) => [...text('aΩ\0', 'utf16le'), ...text(`${sure}-2.5`)];
    const { of, table } = decode(xtce(types), [
      [3, ...text('né'), ...text('ab;'), 2, ...text('cd'), ...tail('yes')],
      [0, ...text(';'), 0, ...tail('no\0')],
      [3, ...text('abc'), ...text('a;b'), 2, ...text('cd'), ...tail('yes')],
      [0, ...text('too long;'), 0, ...tail('no\0')],
    ]);
    expect(['SIZED', 'ENDED', 'TAGGED', 'WIDE', 'SURE', 'SPELT'].map((name) => of(name))).toEqual([
      ['né', ''],
      ['ab', ''],
      ['cd', ''],
      ['aΩ', 'aΩ'],
      ['yes', 'no'],
      [-2.5, -2.5],
    ]);
    expect([...table.numbers('SURE')]).toEqual([1, 0]);
  });

  test('conditions, repeats, looked-up sizes and places lay out each packet anew, and restrictions may follow them', () => {
    const blob = `<BinaryParameterType name="BLOB"><BinaryDataEncoding><SizeInBits><DiscreteLookupList><DiscreteLookup value="8">${is('MODE', 'OFF')}</DiscreteLookup><DiscreteLookup value="16">${is('MODE', 'OFF', 'comparisonOperator="&gt;"')}</DiscreteLookup></DiscreteLookupList></SizeInBits></BinaryDataEncoding></BinaryParameterType>`;
    const types = [MODE, blob, ...['EXTRA', 'N', 'X', 'KIND', 'LAST', 'MORE'].map((name) => integer(name))];
    const entries = [
      entry('MODE'),
      entry('EXTRA', `<IncludeCondition>${is('MODE', 'HIGH')}</IncludeCondition>`),
      entry('BLOB') + entry('N'),
      `<ContainerRefEntry containerRef="Part"><RepeatEntry><Count>${dynamic('N')}</Count><Offset>${fixed(8)}</Offset></RepeatEntry></ContainerRefEntry>`,
      entry('KIND'),
    ];
    const last = entry(
      'LAST',
      `<LocationInContainerInBits referenceLocation="containerEnd">${fixed(8)}</LocationInContainerInBits>`,
    );
    const more = container('Part', entry('X')) + container('Child', entry('MORE') + last, is('KIND', 9), 'Five');
    const { of } = decode(xtce(types, entries.join(''), more), [
      [0, 0xab, 2, 1, 99, 2, 0],
      [3, 7, 0xcd, 0xef, 1, 5, 9, 4, 0, 6, 0],
      [0, 0xab, 2, 1, 99, 2, 9, 3, 8, 0],
    ]);
    expect(['EXTRA', 'BLOB', 'X', 'MORE', 'LAST'].map((name) => of(name))).toEqual([
      [7],
      ['0xab', '0xcdef', '0xab'],
      ['[1,2]', '[5]', '[1,2]'],
      [4, 3],
      [6, 8],
    ]);
  });

  test('a calibrator follows its context, before or after it in the packet, and gives nothing if that is elsewhere', () => {
    const formula =
      '<MathOperationCalibrator><ValueOperand>100</ValueOperand><ThisParameterOperand/><Operator>-</Operator><ParameterInstanceRefOperand parameterRef="A"/><Operator>/</Operator></MathOperationCalibrator>';
    const types = [
      integer(
        'A',
        8,
        `<DefaultCalibrator>${line(0, -1)}</DefaultCalibrator>${contexts([is('MODE', 'LOW'), line(1, 2)], [is('MODE', 'HIGH'), line(0, 10)])}`,
      ),
      integer('SELF', 8, contexts([is('SELF', 100, 'comparisonOperator="&gt;"'), line(-256, 1)])),
      integer('F', 8, `<DefaultCalibrator>${formula}</DefaultCalibrator>`),
      integer('LOST', 8, contexts([is('AWAY', 1), line(0, 2)])),
      MODE,
      integer('AWAY'),
    ];
    const entries = ['A', 'SELF', 'F', 'LOST', 'MODE'].map((name) => entry(name)).join('');
    const { of, table, warnings } = decode(
      xtce(types, entries),
      [0, 1, 3].map((mode) => [2, 100 * mode - mode * 20, 60, 7, mode]),
    );
    const expected = [
      [-2, 5, 20],
      [0, 80, -16],
      [-20, 8, 2],
      [NaN, NaN, NaN],
    ];
    expect(['A', 'SELF', 'F', 'LOST'].map((name) => of(name))).toEqual(expected);
    expect(table.columns(['A', 'SELF', 'F', 'LOST']).map((column) => [...column])).toEqual(expected);
    expect([of('LOST', true), warnings]).toEqual([
      [7, 7, 7],
      [expect.stringMatching(/"LOST" has only raw values.*"AWAY"/)],
    ]);
  });

  test('times count from their epoch, or from another time, to the nanosecond', () => {
    const time = (name, bits, reference, more = '') =>
      `<AbsoluteTimeParameterType name="${name}"><Encoding ${more}><IntegerDataEncoding sizeInBits="${bits}"/></Encoding><ReferenceTime>${reference}</ReferenceTime></AbsoluteTimeParameterType>`;
    const types = [
      time('GPS', 32, '<Epoch>GPS</Epoch>'),
      time('FINE', 8, '<OffsetFrom parameterRef="GPS"/>', 'scale="0.00390625"'),
      time('UNIX', 64, '<Epoch>UNIX</Epoch>', 'scale="1e-9"'),
      time('OWN', 8, '<Epoch>2020-01-01T00:00:00</Epoch>', 'units="days" offset="1"'),
    ];
    const data = Buffer.alloc(14);
    data.writeUInt32BE(1_000_000_000);
    data.writeBigUInt64BE(1_700_000_000_123_456_789n, 5);
    [data[4], data[13]] = [64, 2];
    const instants = (options) => {
      const { table } = decode(xtce(types), [[...data]], options);
      return ['GPS', 'FINE', 'UNIX', 'OWN'].flatMap((name) => utc(table.instants(name, sky)));
    };
    expect(instants()).toEqual([
      '2011-09-14T01:46:25.000000000Z',
      '2011-09-14T01:46:25.250000000Z',
      '2023-11-14T22:13:20.123456789Z',
      '',
    ]);
    expect(instants({ timeScale: 'TAI' })[3]).toBe('2020-01-03T23:59:23.000000000Z');
    expect(decode(xtce(types), [[...data]]).of('OWN')).toEqual([3 * 86400]);
  });

  test("a type inherits from its baseType, and XTCE 1.1's list of bytes gives their order", () => {
    const little = integer(
      'BASE',
      16,
      '<ByteOrderList><Byte byteSignificance="0"/><Byte byteSignificance="1"/></ByteOrderList>',
    );
    const { of, warnings } = decode(
      xtce([little, '<IntegerParameterType name="B" baseType="BASE"/>'], entry('B') + entry('B')),
      [[1, 2, 3, 0]],
    );
    expect([of('B'), of('B[1]'), warnings.length]).toEqual([[513], [3], 1]);
  });

  test.each([
    ['<IndirectParameterRefEntry/>', 'IndirectParameterRefEntry'],
    [entry('BCD'), 'the encoding "BCD"'],
    [entry('A', `<IncludeCondition>${is('AWAY', 1)}</IncludeCondition>`), 'an IncludeCondition on "AWAY"'],
    [entry('A', `<RepeatEntry><Count>${dynamic('AWAY')}</Count></RepeatEntry>`), 'depends on "AWAY"'],
  ])('a container with %s is skipped by name, and no other takes its packets', (entries, feature) => {
    const types = [
      integer('A'),
      integer('AWAY'),
      integer('ANY'),
      '<IntegerParameterType name="BCD"><IntegerDataEncoding encoding="BCD"/></IntegerParameterType>',
    ];
    const more = container('Other', entry('ANY'), '') + container('Six', entries, is('APID', 6));
    const { of, warnings } = decode(
      xtce(types, entry('A'), more),
      [5, 6, 7].map((apid) => packet(apid, [apid])),
    );
    expect(warnings).toEqual([expect.stringMatching(`"/S/Six" is skipped.*line \\d+: .*${feature}`)]);
    expect([of('A'), of('ANY')]).toEqual([[5], [7]]);
  });

  test('a count that no packet could hold costs no time', () => {
    const repeat = `<RepeatEntry><Count>${dynamic('N')}</Count></RepeatEntry>`;
    const file = xtce(
      [integer('N', 32)],
      `${entry('N')}<ContainerRefEntry containerRef="Empty">${repeat}</ContainerRefEntry>`,
      container('Empty', ''),
    );
    expect(
      decode(file, [
        [255, 255, 255, 255],
        [0, 0, 0, 3],
      ]).of('N'),
    ).toEqual([3]);
  });

  test('a declared CRC keeps a damaged packet from giving values', () => {
    const crc =
      '<ErrorDetectCorrect><CRC width="16" bitsFromReference="48"><Polynomial>1021</Polynomial><InitRemainder>FFFF</InitRemainder></CRC></ErrorDetectCorrect>';
    const file = xtce([string('S', `<SizeInBits><Fixed>${fixed(72)}</Fixed></SizeInBits>`), integer('CRC', 16, crc)]);
    const data = ['123456780', '123456789', '023456789'].map((digits) => [...text(digits), 0x29, 0xb1]);
    expect(decode(file, data).of('S')).toEqual(['123456789']);
    expect(decode(file, data, { checksum: 'none' }).of('S')).toHaveLength(3);
  });
});

// The first four are what Python's binascii and zlib give.
test.each([
  ['crc16-ccitt', 0x29b1],
  ['crc16-xmodem', 0x31c3],
  ['crc32', 0xcbf43926],
  ['adler32', 0x091e01de],
  ['fletcher16', 0x1ede],
  ['sum8', 477 - 256],
  ['sum16-words', (0x3132 + 0x3334 + 0x3536 + 0x3738 + 0x3900) % 65536],
  ['xor8', 0x31],
])('%s of "123456789"', (name, value) => {
  expect(checksumOf(CHECKSUMS.get(name), Buffer.from('-123456789-'), 1, 10)).toBe(value);
});

describe('a formula', () => {
  test.each([
    ['-x^2 + 2^-1 - 8/4/2', -9.5],
    ['2^x^2', 512],
    ['1.5E1*X-(x-1)-1', 42],
    ['iif((x .gt. 2) .AND. (x.lt.4.), 10*LN(x)/ln(3), 999)', 10],
    ['iif(3.eq.x, 1, ln(-x))', 1],
    ['1/(x-3)', NaN],
  ])('%s', (formula, value) => {
    expect(evaluate(parseFormula(formula, 1), 3)).toEqual(Number.isNaN(value) ? NaN : expect.closeTo(value, 12));
  });

  test.each(['process.exit(x)', 'constructor(x)', 'log(x)', 'x*1,5', '2 x', '(x', `${'('.repeat(500)}x`])(
    '%.20s is not read',
    (formula) => {
      expect(() => parseFormula(formula, 7)).toThrow(/^line 7: the formula/);
    },
  );
});

describe('a field list', () => {
  const data = [[0xfe, 0xff, 0x1a, 0x40, 0x20, 0, 0, 3]];
  const values = ({ of }) => ['A', 'B', 'C', 'D', 'E'].map((name) => of(name)[0]);

  test.each([
    'name,data_type,bit_length,byte_order,scale,states\nA,int,16,little,0.5\nB,uint,4,,,0=OFF; 1=ON\nC,uint,4\nD,float,32\nE,uint,8,,1500.25',
    '\ufeffsep=;\r\nHousekeeping\r\n;;\r\n Name ;Data Type;Bit Length;Byte Order;Scale;States\r\nA;INT;16,0;Little;0,5;\r\n;;;\r\nB;uint;4;;;"0=OFF;1=ON"\r\nC;UINT;4;;;\r\nD;Float;32;;;\r\nE;uint8;;;1.500,25;\r\nend of list;;;\r\n',
    'Mnemonic\tType\tStart Byte\tStart Bit\tData Size\tConversion Formula\tStates\n\t\t(bytes)\t[bit]\tbits\nE\tU1\t13\t0\t8\tx*1500.25\nA\tI21\t6\t0\t16\t0 0.5\nB\tU1\t8\t0\t4\t\t1:ON\nC\tU1\t8\t4\t4\nD\tF1234\t9\t0\t32\nTotal\t\t\t\t64',
  ])('%j reads alike', (list) => {
    expect(values(decode(list, data, { apids: [{ apid: 5 }] }))).toEqual([-1, 'ON', 10, 2.5, 4500.75]);
  });

  test('has arrays of fixed and stated length, or that take the room that is left, and several packets', () => {
    const list =
      'apid,name,data_type,bit_length\n5,N,uint,8\n,A,uint(N),8\n,M,"uint(2, 2)",4\n0x6,E,int(expand),16\n,Z,str,8';
    const { of } = decode(list, [
      [2, 7, 8, 0x12, 0x34],
      packet(6, [255, 255, 0, 2, 65]),
      packet(6, [66]),
      packet(6, [1, 67]),
    ]);
    expect(['A', 'M', 'E', 'Z', 'CCSDS_APID'].map((name) => of(name))).toEqual([
      ['[7,8]'],
      ['[[1,2],[3,4]]'],
      ['[-1,2]', '[]'],
      ['A', 'B'],
      [5, 6, 6],
    ]);
  });

  test('of too many cells is too large, and not invalid', () => {
    const text = `Title\nname,data_type,bit_length\n${','.repeat(LIMITS.tableValues)}`;
    expect(() => readPacketDefinition(Buffer.from(text))).toThrow(
      expect.objectContaining({ code: 'too-large', message: expect.stringMatching(/^line 3: /) }),
    );
  });

  test('without an APID describes the packets of its length, and says so', () => {
    const { of, warnings } = decode('name,type,bits\nA,uint,8', [[1], [2, 2], packet(9, [3])]);
    expect([of('A'), warnings]).toEqual([[1, 3], [expect.stringContaining('all packets of 7 bytes')]]);
  });

  test.each(['"1,200"', '1.200'])('takes the size %s for thousands', (size) => {
    expect(decode(`apid,name,type,bits\n5,F,fill,${size}\n5,A,uint,8`, [[...Array(150).fill(0), 7]]).of('A')).toEqual([
      7,
    ]);
  });

  test('may have a calendar for a clock, through a leap second', () => {
    const list = `name,type,bits\nP_Y,uint,16\n${['MO', 'D', 'H', 'MI', 'S'].map((name) => `P_${name},uint,8`).join('\n')}`;
    const fields = [
      ['H', 'h'],
      ['MI', 'min'],
      ['S', 's'],
    ].map(([name, unit]) => ({ parameter: `*_${name}`, unit }));
    const clock = { scale: 'UTC', date: { year: '*_Y', month: '*_MO', day: '*_D' }, fields };
    const dates = [
      [7, 224, 12, 31, 23, 59, 60],
      [7, 225, 2, 29, 0, 0, 0],
      [7, 224, 2, 29, 7, 49, 3],
    ];
    expect(utc(decode(list, dates, {}, clock).table.times)).toEqual([
      '2016-02-29T07:49:03.000000000Z',
      '2016-12-31T23:59:60.000000000Z',
      '',
    ]);
  });

  test.each([
    ['name,type,size\nA,uint,2', /line 1: the column "size" would be ignored/],
    ['name,type,bits,offset\nA,uint,8,3', /line 1: the column "offset" would be ignored/],
    ['name,type,bits\nA,uint,8\nB\nC,uint,8', /line 3: "" is not a type/],
    ['name,type,bits\nA,uint,8\n\nname,type,bits\nB,uint,8,9', /line 5: the row has 4 cells/],
    ['name,type,bits\nA,uint,8\nA,uint,8', /line 3: "A" stands twice/],
    ['name,type,bits\nA,uint,8\nname,type,bits\nB,int,8', /line 4: .*no APID.*line 2/],
    ['name,type,bits,bit_offset\nA,uint,8,0', /line 2: the field lies in the primary header/],
    ['name,type,bits\nA,uint(B),8', /line 2: an array's length/],
    ['name;type;bits\nA;fill;1.000', /line 2: .*decimals or thousands/],
    ['name,type,bits\n,,(bytes)\nA,uint,2', /line 2: .*in bits/],
    ['a,b\n1,2', /line 1: expected XTCE/],
  ])('%j is refused', (list, message) => {
    expect(() => readPacketDefinition(Buffer.from(list))).toThrow(message);
  });
});
