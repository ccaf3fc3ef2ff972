import { JOB_SPECS } from '@alidade/api';
import type { Platform } from '@alidade/platform';
import { metrics } from '@alidade/store';
import { counter, gauge, histogram } from './family.ts';
import type { Family, Sample } from './family.ts';

const SERVICES = [...new Set(JOB_SPECS.map(({ service }) => service))];
const QUEUES = SERVICES.flatMap((service) => ['job', 'part'].map((unit) => ({ service, unit })));
const DURATION = 'alidade_job_duration_seconds';

/** A series that begins at its first increase hides that one from `rate`. */
const zeros = (sets: readonly Sample['labels'][], states: readonly string[]): Sample[] =>
  sets.flatMap((labels) => states.map((state) => ({ labels: { ...labels, state }, value: 0 })));

export async function jobMetrics({ db, queues }: Platform, only: readonly string[] | undefined): Promise<Family[]> {
  const unfinished = await metrics.queues(db, only);
  const ended = await metrics.jobTotals(db, only);
  const hasWorker = await Promise.all(SERVICES.map((service) => queues.hasWorker(service).catch(() => false)));
  return [
    gauge('alidade_queue_depth', 'Jobs and their parts that have not ended. Those waiting need others to end first.', [
      ...zeros(QUEUES, ['queued', 'running', 'waiting']),
      ...unfinished.map(({ service, unit, state, count }) => ({ labels: { service, unit, state }, value: count })),
    ]),
    gauge('alidade_queue_age_seconds', 'How long the oldest that needs only a worker has been ready for one.', [
      ...QUEUES.map((labels) => ({ labels, value: 0 })),
      ...unfinished
        .filter(({ state }) => state === 'queued')
        .map(({ service, unit, ageS }) => ({ labels: { service, unit }, value: ageS })),
    ]),
    gauge(
      'alidade_queue_served',
      'Whether Redis answers and has a worker for the queue.',
      SERVICES.map((service, i) => ({ labels: { service }, value: Number(hasWorker[i]) })),
    ),
    counter('alidade_jobs_ended_total', 'Jobs that have ended.', [
      ...zeros(
        SERVICES.map((service) => ({ service })),
        ['succeeded', 'failed', 'cancelled'],
      ),
      ...ended.map(({ service, state, jobs }) => ({ labels: { service, state }, value: jobs })),
    ]),
    histogram(
      DURATION,
      'From the start to the end of the jobs that succeeded, with their parts.',
      ended
        .filter(({ state }) => state === 'succeeded')
        .flatMap(({ type, boundS, jobs, seconds }) => [
          ...metrics.JOB_BOUNDS_S.map((bound) => ({
            metricName: `${DURATION}_bucket`,
            labels: { type, le: bound === Infinity ? '+Inf' : bound },
            value: boundS <= bound ? jobs : 0,
          })),
          { metricName: `${DURATION}_sum`, labels: { type }, value: seconds },
          { metricName: `${DURATION}_count`, labels: { type }, value: jobs },
        ]),
    ),
  ];
}
