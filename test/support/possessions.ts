import { JOB_SPECS } from '@alidade/api';
import { alerts, openDatabase } from '@alidade/store';
import { example } from './client.ts';
import { LOW_ORBIT } from './scenarios.ts';

const exampleOf = (type) => JOB_SPECS.find((spec) => spec.type === type).example;

/**
 * Makes a spacecraft with one thing of each kind that a path can name, and returns their ids by the part of the path
 * that stands before the id.
 */
export async function spacecraftWithEverything({ api, stores }, spacecraft, webhookUrl) {
  const planck = JSON.parse(example('planck'));
  await api.put(`/v1/spacecraft/${spacecraft}`, { ...planck, forceModel: {}, tracking: { positionSigmaM: 1 } });
  const uploaded = await api.uploadOrbit(spacecraft, LOW_ORBIT);
  const from = ($job, field) => ({ $job, field });
  const inputs = {
    'orbit.propagate': { orbit: uploaded, stop: '2020-01-01T00:30:00' },
    'orbit.determine': { apriori: uploaded, ephemeris: from('propagate', 'orbit') },
    'manoeuvre.enter': {
      orbit: uploaded,
      burns: [{ epoch: '2020-01-01T00:10:00', frame: 'RTN', deltaVMps: [0, 0.1, 0] }],
      predictionDays: 0.01,
    },
    'manoeuvre.disturbance-study': { ...exampleOf('manoeuvre.disturbance-study'), runs: 2 },
    'manoeuvre.launch-window': {
      ...{ launcher: exampleOf('manoeuvre.launch-window').launcher, librationPoint: 'L2' },
      ...{ firstDate: '2007-11-15', lastDate: '2007-11-15', fromHour: 13, toHour: 13.1, resolutionMinutes: 15 },
    },
    'pointing.slew': { ...exampleOf('pointing.slew'), durationS: 20 },
    'pointing.compare': { product: from('slew', 'product'), reference: from('slew', 'product') },
  };
  const chain = await api.post('/v1/job-chains', {
    spacecraft,
    jobs: Object.entries(inputs).map(([type, input]) => ({ name: type.split('.')[1], type, input })),
  });
  const made = {};
  for (const { id, name } of chain.jobs) {
    const job = await api.ended(id);
    if (job.state !== 'succeeded') throw new Error(`${job.type}: ${job.error?.detail}`);
    made[name] = { ...job.result, job: id };
  }
  await api.put(`/v1/spacecraft/${spacecraft}/current-orbit`, { orbit: made.propagate.orbit });

  const db = openDatabase(stores.DATABASE_URL, () => undefined);
  const alert = { kind: 'tracking-gap', key: 'made up', message: 'made up' };
  await db.transaction({ name: 'test' }, (tx) => alerts.raise(tx, spacecraft, alert, 'warning'));
  const raised = await alerts.list(db, {}).finally(() => db.close());

  return {
    alerts: raised.items.find((each) => each.spacecraft === spacecraft).id,
    comparisons: made.compare.comparison,
    fits: made.determine.fit,
    jobs: made['disturbance-study'].job,
    'launch-windows': made['launch-window'].launchWindow,
    orbits: made.propagate.orbit,
    plans: made.enter.plan,
    pointing: made.slew.product,
    products: made.determine.orbit,
    slews: made.slew.slew,
    studies: made['disturbance-study'].study,
    uploads: uploaded,
    webhooks: (await api.post('/v1/webhooks', { url: webhookUrl, spacecraft, types: ['plan.approved'] })).id,
  };
}
