import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { ADMIN_TOKEN, ROOT, scratchFolder, useInstance } from '../support/instance.ts';
import { integer, packet, xtce } from '../support/packet-definitions.ts';
import { readParquet } from '../support/parquet.ts';

const { api } = useInstance();

async function create(name, definition, query = '') {
  const path = `/v1/spacecraft/${name}`;
  await api.put(path, {});
  await api.put(`${path}/packet-definition${query}`, definition);
  return {
    path,
    send: (...packets) => api.post(`${path}/telemetry`, Buffer.concat(packets)),
    values: async (parameter) => (await api.table(`${path}/parameters/${parameter}`)).map(({ value }) => value),
  };
}

test('segments are joined within and across uploads, once their own checksums hold', async () => {
  const list = 'name,data_type,bit_length\nSTAMP,uint,8\nTEXT,str,32\nSUM,uint,8';
  const { send, values } = await create('segments', list, '?apid=5&checksum=sum8&secondaryHeaderBytes=1');
  function sealed(flags, count, text, error = 0) {
    const bytes = packet(5, [count, ...Buffer.from(text), 0], { flags, count, secondary: true });
    return bytes.fill((bytes.reduce((sum, byte) => sum + byte) + error) % 256, bytes.length - 1);
  }
  const first = [
    sealed(1, 0, 'ab'),
    sealed(0, 1, 'c'),
    sealed(2, 2, 'd'),
    sealed(3, 3, 'solo'),
    sealed(1, 4, 'ef'),
    sealed(2, 5, 'gh', 1),
    sealed(3, 6, 'oops', 1),
  ];
  expect(await send(...first)).toMatchObject({ packets: 2, segments: 4, joined: 1, looseSegments: 1, badChecksum: 2 });
  expect(await values('TEXT')).toEqual(['abcd', 'solo']);
  const mend = await send(sealed(2, 5, 'gh'));
  expect(mend).toMatchObject({ packets: 1, segments: 1, joined: 1, looseSegments: 0, warnings: [] });
  expect(await values('TEXT')).toContain('efgh');
  const again = await send(...first);
  expect(again).toMatchObject({ packets: 0, duplicates: 7 });
  expect((await values('TEXT')).sort()).toEqual(['abcd', 'efgh', 'solo']);
  for (const { id } of [mend, again]) await api.post(`/v1/uploads/${id}/withdraw`);
  expect(await values('TEXT')).toEqual(['abcd', 'solo']);
});

test('a time comes as seconds and as UTC, and an array as a list or by element', async () => {
  const time =
    '<AbsoluteTimeParameterType name="T"><Encoding scale="0.5"><IntegerDataEncoding/></Encoding><ReferenceTime><Epoch>J2000</Epoch></ReferenceTime></AbsoluteTimeParameterType>';
  const array =
    '<ArrayParameterType name="A" arrayTypeRef="N"><DimensionList><Dimension><StartingIndex><FixedValue>1</FixedValue></StartingIndex><EndingIndex><FixedValue>2</FixedValue></EndingIndex></Dimension></DimensionList></ArrayParameterType>';
  const { path, send, values } = await create('kinds', xtce([time, integer('N'), array]));
  // Flags that say "continuation" on a packet that fills its container are taken for carelessness.
  await send(packet(5, [3, 0, 7, 8], { flags: 0 }));
  expect(await api.get(`${path}/parameters/T`)).toBe(
    'utc,value,value_utc,tai_ns\n,1.5,2000-01-01T11:58:57.316000000Z,\n',
  );
  expect(await api.get(`${path}/parameters/A`)).toBe('utc,value,tai_ns\n,"[7,8]",\n');
  expect([await values('T?raw=true'), await values('A[2]')]).toEqual([['3'], ['8']]);
  expect((await api.refusal('GET', `${path}/parameters/A[3]`)).status).toBe(404);
  for (const query of ['apid=2047', 'apid=Nobody:5', 'checksum=md5', 'checksumApids=5'])
    expect(await api.refusal('PUT', `${path}/packet-definition?${query}`, xtce([integer('N')]))).toMatchObject({
      status: 400,
      field: query.split('=')[0],
    });
});

test("in Parquet, a parameter's values keep their type and every bit, and text stays as it was", async () => {
  const list = 'name,data_type,bit_length\nWIDE,uint,64\nSIGNED,int,8\nREAL,float,32\nTEXT,str,32';
  const { path, send } = await create('typed', list, '?apid=5');
  const texts = ['=1,"', "'=12", '0012'];
  await send(...texts.map((text) => packet(5, [...Buffer.alloc(9, 255), 0x3f, 0xc0, 0, 0, ...Buffer.from(text)])));
  const valuesOf = async (name) =>
    (await readParquet(api, `${path}/parameters/${name}`)).rows.map(({ value }) => value);
  expect(await valuesOf('TEXT')).toEqual(texts);
  for (const [name, value] of Object.entries({ WIDE: 2n ** 64n - 1n, SIGNED: -1n, REAL: 1.5 }))
    expect(await valuesOf(name)).toEqual([value, value, value]);
});

/** The two routes of Yamcs's archive that the bridge uses, with pages of three. */
async function mockYamcs(archive) {
  const mock = { listed: 0, isFailing: false };
  const iso = (time) => new Date(time).toISOString();
  const server = createServer((request, answer) => {
    const { pathname, searchParams: query } = new URL(request.url, 'http://mock');
    const sorted = archive.toSorted((a, b) => a.time - b.time);
    const from = Number(query.get('next') ?? 0);
    const page = (all, wrap) =>
      answer.end(
        JSON.stringify({
          ...(all.length > from && wrap(all.slice(from, from + 3))),
          ...(all.length > from + 3 && { continuationToken: `${from + 3}` }),
        }),
      );
    if (pathname === '/api/archive/flight/packet-index') {
      const entries = [];
      for (const { name, time } of sorted) {
        const last = entries.findLast((each) => each.name === name);
        if (last && time - last.stop <= Number(query.get('mergeTime') ?? 2000))
          Object.assign(last, { stop: time, count: last.count + 1 });
        else entries.push({ name, start: time, stop: time, count: 1 });
      }
      return page(entries, (some) => ({
        group: some.map(({ name, start, stop, count }) => ({
          id: { name },
          entry: [{ start: iso(start), stop: iso(stop), count }],
        })),
      }));
    }
    if (pathname !== '/api/archive/flight/packets' || (mock.isFailing && from > 0))
      return answer.writeHead(500).end('{}');
    const [start, stop] = ['start', 'stop'].map((key) => Date.parse(query.get(key)));
    const found = sorted.filter(({ name, time }) => name === query.get('name') && time >= start && time < stop);
    return page(query.get('order') === 'asc' ? found : found.reverse(), (some) => {
      mock.listed += some.length;
      return {
        packets: some.map(({ bytes, time }) => ({ packet: bytes.toString('base64'), generationTime: iso(time) })),
      };
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return Object.assign(mock, { url: `http://127.0.0.1:${server.address().port}` });
}

test('the Yamcs bridge misses no late dump, pulls little twice, and outlasts a failure', async () => {
  const { values } = await create('bridged', 'apid,name,data_type,bit_length\n5,N,uint,8');
  const archive = [];
  const record = (name, ...minutes) => {
    for (const minute of minutes)
      archive.push({
        name,
        time: Date.UTC(2024, 4, 2) + 60_000 * minute,
        bytes: packet(5, [archive.length], { count: archive.length }),
      });
  };
  const yamcs = await mockYamcs(archive);
  const settings = {
    yamcs: yamcs.url,
    instance: 'flight',
    alidade: api.url,
    spacecraft: 'bridged',
    state: join(scratchFolder(), 'state.json'),
  };
  const run = (token = ADMIN_TOKEN) =>
    promisify(execFile)(
      process.execPath,
      [
        join(ROOT, 'examples/yamcs-bridge/bridge.mjs'),
        ...Object.entries(settings).flatMap(([key, value]) => [`--${key}`, value]),
      ],
      { env: { ALIDADE_TOKEN: token } },
    );
  async function pulled() {
    yamcs.listed = 0;
    await run();
    expect((await values('N')).map(Number).sort((a, b) => a - b)).toEqual([...archive.keys()]);
    return yamcs.listed;
  }

  record('/S/A', -4, -2, 0, 2, 4, 6, 100, 200);
  record('/S/B', 0, 300);
  expect([await pulled(), await pulled()]).toEqual([10, 0]);
  // New packets, a dump from last month, and one that fills a gap.
  record('/S/A', 201, -50_000, 50, 51, 52, 53);
  yamcs.isFailing = true;
  await expect(run()).rejects.toThrow(/answered 500/);
  yamcs.isFailing = false;
  await expect(run('wrong')).rejects.toThrow(/answered 401/);
  expect(await pulled()).toBe(6);
  // Within what was pulled already, and at the very time of another packet: only that day is pulled again.
  record('/S/A', 3, 4);
  expect(await pulled()).toBe(6);
  record('/S/A', -3);
  expect([await pulled(), await pulled()]).toEqual([9, 0]);
});
