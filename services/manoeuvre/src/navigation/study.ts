// What makes a job of a Monte Carlo study: its batches, its statistics, and the table of its runs.
import type { JobInput, JobResult, JobSpec, RunStatistics, StudySummary } from '@alidade/api';
import type { Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { csvText } from '@alidade/formats';
import { runBatch, statisticsOf } from '@alidade/guidance';
import type { Runs, Study } from '@alidade/guidance';
import { defineJob, definePart } from '@alidade/platform/compute';
import type { JobContext, JobDefinition, TaskContext } from '@alidade/platform/compute';

interface MonteCarloInput {
  readonly runs: number;
  readonly seed?: number;
  readonly percentiles: readonly number[];
}

interface Prepared<Facts> {
  readonly study: Study<Facts>;
  readonly span: Span;
  readonly warnings: readonly string[];
}

interface StudySteps<Spec extends JobSpec, Loaded, Facts> {
  /** So many runs take a few seconds. */
  batchSize(input: JobInput<Spec>): number;
  load(job: JobContext<JobInput<Spec>>): Promise<Loaded>;
  prepare(loaded: Loaded, context: TaskContext): Prepared<Facts>;
  report(
    of: (column: string) => RunStatistics,
    facts: Facts,
    input: JobInput<Spec>,
  ): Omit<JobResult<Spec>, 'study' | keyof StudySummary>;
}

interface Batch<Input> {
  readonly jobId: string;
  readonly input: Input;
  readonly seed: number;
  readonly first: number;
  readonly count: number;
}

function tableOf(columns: readonly string[], batches: readonly Runs[]): Uint8Array {
  const rows = batches.flatMap(({ values, losses }) =>
    losses.map((loss, k) => {
      const own = values.subarray(k * columns.length, (k + 1) * columns.length);
      return [...Array.from(own, (value) => (loss ? '' : Number(value.toPrecision(9)))), csvText(loss)].join();
    }),
  );
  return new TextEncoder().encode(`run,${columns.join()},lost\n${rows.map((row, run) => `${run},${row}\n`).join('')}`);
}

export function defineStudy<Spec extends JobSpec, Loaded, Facts>(
  spec: Spec,
  steps: StudySteps<Spec, Loaded, Facts>,
): JobDefinition {
  // Preparing takes as long as a few runs, so a process keeps it for the same job's next batch.
  let last: { jobId: string; prepared: Prepared<Facts> } | undefined;
  const part = definePart(`${spec.type}/runs`, {
    load: async (job, { input, ...batch }: Batch<JobInput<Spec>>) => ({
      ...batch,
      loaded: await steps.load({ ...job, input }),
    }),
    compute({ jobId, loaded, ...batch }, context) {
      if (last?.jobId !== jobId) last = { jobId, prepared: steps.prepare(loaded, context) };
      const { study, span, warnings } = last.prepared;
      return {
        ...runBatch(study, batch, context.progress),
        columns: study.columns,
        facts: study.facts,
        span,
        warnings: [...(study.warnings ?? []), ...warnings],
      };
    },
  });

  return defineJob(spec, {
    parts: [part],
    async load(job) {
      const { input } = job;
      const { runs, seed = job.seed, percentiles } = input as unknown as MonteCarloInput;
      // Bad input fails here, before there are parts.
      await steps.load(job);
      const size = steps.batchSize(input);
      const batches = Array.from({ length: Math.ceil(runs / size) }, (_, k) => ({
        ...{ jobId: job.id, input, seed },
        ...{ first: k * size, count: Math.min(size, runs - k * size) },
      }));
      const outputs = await Promise.all((await job.fanOut(part, batches)).map((ended) => ended.read()));
      return { input, runs, seed, percentiles, outputs };
    },

    compute({ input, runs, seed, percentiles, outputs }) {
      const { columns, facts, span, warnings: own } = outputs[0];
      const losses = outputs.flatMap((output) => output.losses.filter(Boolean));
      if (losses.length === runs)
        throw new AlidadeError('no-solution', `every run was lost; in the first, ${losses[0]}`);
      const of = (column: string): RunStatistics => {
        const at = columns.indexOf(column);
        const kept = outputs.flatMap(({ values, losses: lost }) =>
          lost.flatMap((loss, k) => (loss ? [] : values[k * columns.length + at])),
        );
        return statisticsOf(Float64Array.from(kept), percentiles);
      };
      const warnings = [...own];
      if (losses.length > 0)
        warnings.unshift(
          `${losses.length} of the ${runs} runs were lost, and the statistics leave them out; in the first, ${losses[0]}`,
        );
      const summary: StudySummary = { runs, lost: losses.length, seed, warnings };
      return { draft: { span, summary, content: tableOf(columns, outputs) }, figures: steps.report(of, facts, input) };
    },

    save: async (job, { draft, figures }) =>
      ({ study: await job.addProduct('study', draft), ...draft.summary, ...figures }) as JobResult<Spec>,
  });
}
