// Stores a little of everything through REST, from the examples and the simulator alone.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect } from 'vitest';
import { example } from '../support/client.ts';
import { eventually, ROOT } from '../support/instance.ts';
import { aem } from '../support/orbits.ts';
import { l2Scenario, STATIONS } from '../support/scenarios.ts';
import { altimeterWith, at, prepare } from '../support/simulated.ts';

async function auxiliary(api) {
  const post = (kind, file) => api.post(`/v1/auxiliary/${kind}`, file);
  await post('leap-seconds', readFileSync(join(ROOT, 'packages/astro/data/Leap_Second.dat')));
  const finals = (day) =>
    `39 6${String(day).padStart(2)} ${65939 + day}.00 P  0.100000 0.000100  0.300000 0.000100  P-0.1000000 0.0000100\n`;
  await post('earth-orientation', [1, 2, 3, 4].map(finals).join(''));
  await post('space-weather', `date,f107,ap\n${[1, 2, 3].map((day) => `2024-05-0${day},150,15`).join('\n')}`);
  await post(
    'gravity-fields',
    'modelname TINY\nearth_gravity_constant 3.986e14\nradius 6378136\nmax_degree 2\nend_of_head\ngfc 2 0 -4.8e-4 0\ngfc 2 1 0 0\ngfc 2 2 2e-6 -1e-6\n',
  );
}

/** Tracking, two joined solutions, plans in several states, a study and rules. Returns jobs that rest on them, and supersede no plan. */
async function orbits(api) {
  const base = '/v1/spacecraft/far';
  const run = (type, input) => api.run(type, 'far', input);
  const { spacecraft, tdm, apriori } = l2Scenario('far');
  for (const [name, station] of Object.entries(STATIONS)) await api.put(`/v1/stations/${name}`, station);
  await api.put(base, spacecraft);
  await api.put(`${base}?validFrom=2024-06-01`, { ...spacecraft, massKg: 2690 });
  await api.put(`${base}/propellant?validFrom=2024-05-01`, { propellantKg: 50 });
  await api.post(`${base}/tracking`, tdm);
  const misnamed = await api.post(`${base}/tracking`, tdm.replaceAll('= far', '= other'));
  await api.post(`/v1/uploads/${misnamed.id}/confirm`);
  await api.post(`/v1/uploads/${misnamed.id}/withdraw`);
  await api.post(`${base}/exclusions`, { start: '2024-05-03', stop: '2024-05-04', station: 'NORTH' });
  await api.post(
    `${base}/off-loadings?frame=RTN&sigmaMps=0`,
    'utc,dv1_mps,dv2_mps,dv3_mps\n2024-05-20T00:00:00,0,0.001,0',
  );

  const given = await api.uploadOrbit('far', apriori());
  for (const span of [{ stop: '2024-05-08' }, { start: '2024-05-04' }]) {
    const { orbit } = await run('orbit.determine', { apriori: given, ...span });
    await run('orbit.accept', { orbit, predictionDays: 20 });
  }
  const { plan } = await run('manoeuvre.station-keeping', { orbit: 'current', epoch: '2024-05-12' });
  await api.post(`/v1/plans/${plan}/approve`);
  await api.post(`/v1/plans/${plan}/execution`, { outcome: 'executed' });
  await run('manoeuvre.enter', {
    orbit: 'current',
    burns: [{ epoch: '2024-05-25', frame: 'RTN', deltaVMps: [0, 0.1, 0] }],
  });
  await run('manoeuvre.disturbance-study', {
    ...{ librationPoint: 'L2', runs: 4 },
    venting: { forceN: [0.00016, 0, 0], sunlightN: 0.000125, maxPitchDeg: 30 },
  });
  const failed = await api.ended(await api.submit('pointing.reconstruct', 'far'));
  await api.ended((await api.post(`/v1/jobs/${failed.id}/rerun`)).id);

  // On hold and on the data's clock, they do the same whenever the backup is opened.
  await api.put(`${base}/hold`, { reason: 'a fixture' });
  await api.put(`${base}/rules`, { clock: 'data', quietS: 0, orbit: {}, alerts: { trackingGapHours: 1 } });
  await api.get(`${base}/automation?wait=30`);
  return [
    { spacecraft: 'far', type: 'orbit.propagate', input: { orbit: 'current', stop: '2024-06-05' } },
    { spacecraft: 'far', type: 'orbit.determine', input: { apriori: given, stop: '2024-05-07' } },
  ];
}

async function launchWindow(api) {
  const { launcher } = JSON.parse(example('planck', 'transfer.json'));
  await api.put('/v1/spacecraft/planck', example('planck'));
  await api.run('manoeuvre.launch-window', 'planck', {
    ...{ launcher, librationPoint: 'L2', firstDate: '2007-11-15', lastDate: '2007-11-15' },
    ...{ fromHour: 13, toHour: 13.25, stepMinutes: 15, resolutionMinutes: 15 },
  });
  return [];
}

/** Packets sent twice, and attitude in one pass, in chunks, with stars and beams, uploaded, compared and planned. */
async function pointing(api) {
  const each = (sampleIntervalS) => ({ sampleIntervalS });
  const sensors = { st1: each(2), st2: each(2), gyro: each(1), lrs: {}, laser: each(1) };
  const { base, orbit, run } = await prepare(api, 'near', altimeterWith(sensors), { durationS: 600 });
  const { truth } = await run('simulate', { stop: at(400), truthStepS: 10, sensors: [{ name: 'lrs', intervalS: 4 }] });
  await api.put(`${base}/calibration`, { cameras: [] });
  await api.put(`${base}/star-catalogue/corrections`, { stars: [{ id: 1, flagged: true }] });
  const { product } = await run('reconstruct', { chunkS: 150 });
  const short = await run('reconstruct', { stop: at(60), chunkS: 0 });
  await api.put(`/v1/pointing/${short.product}/grade`, { grade: 'quick-look', reason: 'too short' });
  await api.run('pointing.compare', 'near', { product, reference: truth, start: at(10), stop: at(390), stepS: 10 });
  await api.post(`${base}/pointing`, aem([['2024-04-01T00:00:00 0 0 0 1', '2024-04-01T00:01:00 0 0 0.6 0.8']]));
  await api.run('pointing.slew', 'near', {
    ...{ start: '2024-04-02', durationS: 600, inertiaKgM2: [7000, 7500, 4000] },
    ...{ from: { quaternion: [0, 0, 0, 1] }, to: { quaternion: [0, 0.6, 0, 0.8] } },
  });
  return [
    { spacecraft: 'near', type: 'pointing.reconstruct', input: { orbit, chunkS: 0, start: at(100), stop: at(200) } },
  ];
}

/** An on-board clock, a packet that two uploads bring, a segment without its end, and decoded samples. */
async function telemetry(api) {
  const base = '/v1/spacecraft/plain';
  await api.put(base, {
    telemetry: { time: { scale: 'onboard', fields: [{ parameter: 'CLOCK', unit: 's' }] } },
    sampleMappings: { bus: { time: { column: 'utc', scale: 'UTC' }, parameters: [{ name: 'VOLTS', column: 'v' }] } },
  });
  await api.put(`${base}/packet-definition?apid=5`, 'name,data_type,bit_length\nCLOCK,uint,16\nCOUNT,uint,16');
  await api.post(`${base}/clock-correlation`, `onboard_s,utc\n0,${at(0)}\n3000,${at(3000.1)}`);
  const packet = (seconds) => Buffer.from([0, 5, 0xc0, seconds % 256, 0, 3, seconds >> 8, seconds % 256, 0, 7]);
  await api.post(`${base}/telemetry`, Buffer.concat([10, 11, 12, 2000, 2001].map(packet)));
  await api.post(
    `${base}/telemetry`,
    Buffer.concat([packet(2001), packet(2002), Buffer.from([0, 5, 0x40, 211, 0, 1, 9, 9])]),
  );
  await api.post(`${base}/samples`, `utc,v\n${at(1)},28.1\n${at(2)},27.9`);
  return [];
}

/** An attitude that a newer one has covered is deleted. With no schedule, a restored copy deletes nothing. */
async function retention(api) {
  await api.put('/v1/spacecraft/brief', {});
  for (const last of ['0 0 0 1', '0 0 0.6 0.8'])
    await api.post('/v1/spacecraft/brief/pointing', aem([[`${at(0)} 0 0 0 1`, `${at(60)} ${last}`]]));
  await api.put('/v1/retention', { productDays: 0, uploadDays: 0 });
  await api.post('/v1/retention/apply', { dryRun: false, spacecraft: ['brief'] });
}

async function administration(api) {
  await api.post('/v1/tokens', { name: 'science', role: 'reader', spacecraft: ['near'] });
  // Its one kind of event does not come again, so a restored copy sends nothing.
  const receiver = createServer((_request, response) => response.end()).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  const host = `127.0.0.1:${receiver.address().port}`;
  await api.put(`/v1/webhook-hosts/${host}`);
  const webhook = await api.post('/v1/webhooks', { url: `http://${host}/`, types: ['token.revoked'] });
  const { id } = await api.post('/v1/tokens', { name: 'former', role: 'operator' });
  await api.ok('DELETE', `/v1/tokens/${id}`);
  await eventually(async () => expect((await api.get(`/v1/webhooks/${webhook.id}/deliveries`)).items).toHaveLength(1));
  receiver.close();
  await api.get('/v1/metrics');
}

/** Returns the jobs that are to be left unfinished in the backup. */
export async function populate(api) {
  await auxiliary(api);
  const jobs = await Promise.all([orbits, launchWindow, pointing, telemetry].map((fill) => fill(api)));
  await retention(api);
  await administration(api);
  return jobs.flat();
}
