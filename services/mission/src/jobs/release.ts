// Releases or ends the jobs whose wait is over. It goes by what is stored and not by who ended last, so it does not
// matter in which order jobs are added and end, or which process dies in between.
import { valueAtPath } from '@alidade/api';
import type { Problem } from '@alidade/api';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { asAlidadeError, Snapshot, toProblem } from '@alidade/platform';
import type { Platform, Routine } from '@alidade/platform';
import { jobs } from '@alidade/store';
import type { JobRow } from '@alidade/store';
import { checkJobInput, checkJobSchema, specOf } from './input.ts';
import { fieldAt, replaceReferences } from './references.ts';

const BATCH = 100;

const describe = ({ id, type, name }: JobRow): string => `the job ${id} (${name ? `${quote(name)}, ` : ''}${type})`;

function dependencyError(dependency: JobRow): AlidadeError {
  const problem = dependency.error as Problem | undefined;
  // All the way down a chain, the problem names the job at which it broke.
  if (problem?.job) return new AlidadeError('dependency-failed', problem.detail, { members: { job: problem.job } });
  const cause = problem ? `: ${problem.detail}` : '';
  const outcome = dependency.state === 'failed' ? 'failed' : 'was cancelled';
  return new AlidadeError('dependency-failed', `it depends on ${describe(dependency)}, which ${outcome}${cause}`, {
    members: { job: dependency.id },
  });
}

function resolvedInput(job: JobRow, dependencies: readonly JobRow[]): Record<string, unknown> {
  return replaceReferences(job.input, ({ $job, field, path }) => {
    const value = valueAtPath(dependencies.find(({ id }) => id === $job)?.result, field.split('.'));
    if (value !== undefined) return value;
    throw errorInField(fieldAt(path), `the result of the job ${$job} has no ${quote(field)}`);
  }) as Record<string, unknown>;
}

async function settle({ db, queues, requestPool, log }: Platform, job: JobRow): Promise<void> {
  const end = async (error: AlidadeError, state: 'failed' | 'cancelled'): Promise<void> => {
    await db.transaction({ name: 'mission', requestId: job.requestId }, (tx) =>
      jobs.endWaiting(tx, job.id, state, toProblem(error, job.requestId)),
    );
  };
  const dependencies = await jobs.findAll(db, job.after);
  const broken =
    dependencies.find(({ state }) => state === 'failed') ?? dependencies.find(({ state }) => state === 'cancelled');
  if (broken) return end(dependencyError(broken), broken.state === 'failed' ? 'failed' : 'cancelled');
  try {
    const [spec, input] = [specOf(job.type, 'type'), resolvedInput(job, dependencies)];
    const asOf = await jobs.runnableSince(db, job);
    checkJobSchema(spec, input);
    await checkJobInput(spec, input, job.spacecraft, await Snapshot.open(db, requestPool, asOf));
    await queues.offer(await jobs.release(db, job.id, input, asOf));
  } catch (thrown) {
    const error = asAlidadeError(thrown);
    if (error.retryable) throw error;
    if (error.code === 'internal') log.error({ err: thrown, job: job.id, requestId: job.requestId }, 'job failed');
    await end(error, 'failed');
  }
}

export const releasingJobs = (platform: Platform): Routine => ({
  name: 'releasing jobs',
  async round() {
    while (!platform.stopping.aborted) {
      const due = await jobs.doneWaiting(platform.db, BATCH);
      // One whose check keeps failing must not hold up those behind it.
      const failures: unknown[] = [];
      for (const job of due) await settle(platform, job).catch((error: unknown) => failures.push(error));
      if (failures.length > 0) throw failures[0];
      if (due.length < BATCH) return;
    }
  },
});
