import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';

const { api } = useInstance();

describe('the geomagnetic field', () => {
  const url = '/v1/geomagnetic-field';
  const place = { latitudeDeg: -70, longitudeDeg: 10, heightM: 5000 };

  test("is NOAA's, at one point and in a batch", async () => {
    const { model, warnings, ...one } = await api.get(
      `${url}?${new URLSearchParams({ ...place, time: '2010-01-01' })}`,
    );
    expect([one.northNt, one.eastNt, one.downNt]).toEqual(
      [16664.1, -8370.3, -33972.2].map((nt) => expect.closeTo(nt, 0)),
    );
    expect([one.declinationDeg, one.inclinationDeg]).toEqual([expect.closeTo(-26.67, 2), expect.closeTo(-61.24, 2)]);
    expect([model, warnings]).toEqual(['IGRF-14', []]);
    const points = [
      { ...place, decimalYear: 2010 },
      { ...place, heightM: 4e7, time: '2030-01-01' },
    ];
    const batch = await api.post(url, { points });
    expect(batch.items[0]).toEqual(one);
    expect(batch.warnings).toEqual([expect.stringMatching(/forecast/), expect.stringMatching(/magnetosphere/)]);
  });

  test.each([
    [{ time: '2030-01-01T00:00:01' }, 'outside-span'],
    [{ time: 'noon' }, 'invalid-input'],
    [{}, 'invalid-input'],
  ])('is refused for %j', async (when, code) => {
    const points = [
      { ...place, decimalYear: 2010 },
      { ...place, ...when },
    ];
    expect(await api.refusal('POST', url, { points })).toMatchObject({ code, field: 'points[1].time' });
  });
});

test("a catalogue of TLEs gives the spacecraft's orbit, and jobs pass its warning on", async () => {
  const { cases } = JSON.parse(readFileSync(new URL('../../packages/formats/src/fixtures/sgp4.json', import.meta.url)));
  const file = cases.flatMap(({ lines }) => lines).join('\r\n');
  await api.put('/v1/spacecraft/debris', {});
  expect((await api.refusal('POST', '/v1/spacecraft/debris/orbits', file)).detail).toMatch(/alias/);
  await api.put('/v1/spacecraft/debris', { objectId: '1962-025E' });
  const { id, source, stop } = await api.post('/v1/spacecraft/debris/orbits', file);
  expect([source, stop]).toEqual(['TLE', '2006-07-02T19:46:00.000000000Z']);
  const epoch = '2006-06-25T19:46:43.980096';
  const [row] = await api.table(`/v1/orbits/${id}/ephemeris?start=${epoch}&stop=${epoch}&step=1&frame=TEME`);
  const [, ...expected] = cases.find(({ lines }) => lines[0].includes('06251')).rows[0];
  expect([row.x_km, row.y_km, row.z_km].map(Number)).toEqual(expected.slice(0, 3).map((km) => expect.closeTo(km, 4)));
  expect((await api.refusal('GET', `/v1/orbits/${id}/ephemeris?start=2006-07-03`)).code).toBe('outside-span');
  const { warnings } = await api.run('orbit.propagate', 'debris', { orbit: id, stop: '2006-07-03' });
  expect(warnings.join()).toMatch(/a TLE is good to/);
});

describe('decoded samples', () => {
  const time = { column: 't', scale: 'UTC', countsFrom: { epoch: '2023-01-01', unit: 's' } };
  const [a, b] = [
    { name: 'A', column: 'a', unit: 'V' },
    { name: 'B', column: 'b' },
  ];
  async function spacecraft(name, sampleMappings = { both: { time, parameters: [a, b] } }, more = {}) {
    const url = `/v1/spacecraft/${name}`;
    await api.put(url, { sampleMappings, ...more });
    return {
      url,
      send: (file, query = '') => api.post(`${url}/samples${query}`, file),
      refuse: (file, query = '') => api.refusal('POST', `${url}/samples${query}`, file),
      series: async (parameter, query = '') =>
        (await api.table(`${url}/parameters/${parameter}${query}`))
          .map((row) => `${+row.utc.slice(17, -1)}:${row.value}`)
          .join(' '),
    };
  }

  test('become parameters in order of time, with odd tags counted', async () => {
    const { url, send, series } = await spacecraft('odd');
    const answer = await send('t,a,b\n1,10,0.1\n5,50,\n2.5,20,-3e-7\n2.5,21,4\n1,10,0.1\n');
    expect(answer).toMatchObject({ rows: 4, duplicates: 1, repeatedTimes: 2, backwardSteps: 2, missingValues: 1 });
    expect(answer.warnings.join()).toMatch(/line 4 by 2.5 s.*line 5 at 2023-01-01T00:00:02.5/);
    expect(await series('A')).toBe('1:10 2.5:20 2.5:21 5:50');
    expect(await series('B')).toBe('1:0.1 2.5:-3e-7 2.5:4 5:');
    expect(await series('A', '?start=2023-01-01T00:00:02&step=3')).toBe('2:10 5:50');
    expect((await api.get(`${url}/parameters`)).items[0]).toEqual({ name: 'A', path: '/samples/A', unit: 'V' });
  });

  test('count once however they are saved, and stay while any upload that brought them does', async () => {
    const mappings = {
      both: { time, parameters: [a, b] },
      turned: { time, parameters: [b, a] },
      one: { time, parameters: [a] },
    };
    const { send, series } = await spacecraft('twice', mappings);
    const first = await send('t,a,b\n1,1.5,0\n2,2.5,nan\n', '?mapping=both');
    const second = await send('Export\r\nB;T;A\r\n;2;2,50\r\n-0;3;3,5\r\n', '?mapping=turned');
    expect(second).toMatchObject({ rows: 1, duplicates: 1, warnings: [] });
    const third = await send('t,a\n3,3.5\n', '?mapping=one');
    expect(await series('A')).toBe('1:1.5 2:2.5 3:3.5');
    await api.post(`/v1/uploads/${first.id}/withdraw`, {});
    expect(await series('A')).toBe('2:2.5 3:3.5');
    await api.post(`/v1/uploads/${second.id}/withdraw`, {});
    await api.post(`/v1/uploads/${third.id}/withdraw`, {});
    await api.post(`/v1/uploads/${first.id}/restore`, {});
    expect(await series('A')).toBe('1:1.5 2:2.5');
    expect((await send('t,a\n1,1.5\n2,9\n', '?mapping=one')).warnings).toEqual([
      expect.stringMatching(/1 row\(s\), from line 3 on, differ/),
    ]);
  });

  test('may have a row of units, and a row that has lost a cell is pointed out', async () => {
    const { send, series } = await spacecraft('ragged');
    const { id, warnings } = await send('```\nt a b c\ns V m/s2 -\n1 2 3 4\n5 7 8\n```');
    expect(warnings).toEqual([expect.stringMatching(/line 3 .* units/), expect.stringMatching(/fewer cells.*line 5/)]);
    expect(await series('A')).toBe('1:2 5:7');
    expect((await api.get('/v1/uploads?kind=samples&spacecraft=ragged')).items).toMatchObject([{ id }]);
  });

  test('may count from an epoch of their own, and may stand beside packets', async () => {
    const { url, send } = await spacecraft('beside');
    await api.put(`${url}/packet-definition`, example('demosat', 'packets.xtce.xml'));
    const { items } = await api.get(`${url}/parameters`);
    expect((await send('t,a,b\n1,2,3\n', '?epoch=2024-02-03T04:05')).start).toBe('2024-02-03T04:05:01.000000000Z');
    expect(await api.table(`${url}/parameters/B`)).toMatchObject([{ value: '3' }]);
    expect(await api.table(`${url}/parameters/${items[0].name}`)).toEqual([]);
  });

  test('serve a sensor as packets do', async () => {
    const parameters = ['x', 'y', 'z', 'w'].map((name) => ({ name, column: name }));
    const quaternion = { x: 'x', y: 'y', z: 'z', w: 'w' };
    const sensors = [{ type: 'onboard-attitude', name: 'adcs', quaternion, frame: 'GCRF', direction: 'to-inertial' }];
    const { send } = await spacecraft('sensed', { adcs: { time, parameters } }, { sensors });
    const { id } = await send('t,w,x,y,z\n2,0.8,0,0,0.6\n1,0.96,0,0,0.28\n2,1,0,0,0\n3,0.6,0,0,0.8\n');
    const { product } = await api.run('pointing.reconstruct', 'sensed', {});
    const rows = await api.table(`/v1/pointing/${product}/attitude`);
    expect(rows.map((row) => +row.qz)).toEqual([0.28, 0.6, 0.8].map((qz) => expect.closeTo(qz, 9)));
    expect((await api.get(`/v1/pointing/${product}`)).provenance.uploads).toEqual([id]);
  });

  test('are refused whole, with the place and the cause', async () => {
    const mappings = {
      both: { time, parameters: [a, b] },
      twice: { time, parameters: [a, a] },
      millivolts: { time, parameters: [{ ...a, unit: 'mV' }] },
    };
    const { send, refuse, series } = await spacecraft('faulty', mappings);
    await send('t,a,b\n1,2,3\n', '?mapping=both');
    for (const [file, query, expected] of [
      ['t,a,b\n4,5,6\n7,x,9\n', '?mapping=both', { line: 3, code: 'invalid-file' }],
      ['t,a,b\n4,5,6\n,8,9\n', '?mapping=both', { line: 3 }],
      ['t,a\n4,5\n', '?mapping=both', { line: 1 }],
      ['t,a,b\n4,5,6\n', '', { field: 'mapping' }],
      ['t,a,b\n4,5,6\n', '?mapping=both&epoch=soon', { field: 'epoch' }],
      ['t,a,b\n4,5,6\n', '?mapping=twice', { field: 'sampleMappings.twice.parameters[1].name' }],
      ['t,a,b\n4,5,6\n', '?mapping=millivolts', { code: 'conflict' }],
    ])
      expect(await refuse(file, query)).toMatchObject(expected);
    expect(await series('A')).toBe('1:2');
    expect((await (await spacecraft('bare', {})).refuse('t\n1\n')).code).toBe('missing-configuration');
  });
});
