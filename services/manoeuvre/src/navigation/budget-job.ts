// A delta-v and propellant budget, like table 5.1 of Hechler and Yáñez 2006.
import { budget, valueAtPath } from '@alidade/api';
import type { JobInput, RunStatistics } from '@alidade/api';
import { errorInField, quote } from '@alidade/errors';
import { massChangeKg } from '@alidade/guidance';
import { defineJob } from '@alidade/platform/compute';
import type { JobContext } from '@alidade/platform/compute';
import { jobs } from '@alidade/store';
import { thrusterNamed } from '../plans/propulsion.ts';
import { loadVehicle } from './vehicle.ts';

type Input = JobInput<typeof budget>;

interface Figure {
  readonly figure: string | null;
  readonly figureMps: number;
  readonly perYear: boolean;
  readonly warnings: readonly string[];
}

const USUAL_FIGURES = ['perYearMps', 'totalMps', 'totalDeltaVMps', 'magnitudeMps'];

const valueAt = (result: unknown, path: string): unknown => valueAtPath(result, path.split('.'));

/** A number, a vector's length, or a percentile. */
function sizeOf(value: unknown, percent: number, field: string): number | undefined {
  if (typeof value === 'number') return Math.abs(value);
  if (Array.isArray(value))
    return value.length === 3 && value.every((each) => typeof each === 'number') ? Math.hypot(...value) : undefined;
  if (valueAt(value, 'percentiles') === undefined) return undefined;
  const { percentiles, max } = value as RunStatistics;
  const size = percent === 100 ? max : percentiles.find((each) => each.percent === percent)?.value;
  if (size === undefined)
    throw errorInField(field, `its study has no percentile ${percent}: run it with that in percentiles`);
  return size;
}

async function figureOf(
  { input, snapshot }: JobContext<Input>,
  item: Input['items'][number],
  field: string,
): Promise<Figure> {
  const { job: id, deltaVMps, perYearMps } = item;
  if (id === undefined)
    return { figure: null, figureMps: deltaVMps ?? perYearMps ?? 0, perYear: perYearMps !== undefined, warnings: [] };
  const job = await jobs.find(snapshot.db, id);
  if (job?.state !== 'succeeded')
    throw errorInField(
      `${field}.job`,
      job ? `the job's state is ${job.state}, not succeeded` : `there is no job ${quote(id)}`,
    );
  const figure = item.figure ?? USUAL_FIGURES.find((name) => valueAt(job.result, name) !== undefined);
  const value = figure === undefined ? undefined : valueAt(job.result, figure);
  const figureMps = sizeOf(value, input.percentile, field);
  if (figure === undefined || figureMps === undefined)
    throw errorInField(
      `${field}.figure`,
      `the result of this ${job.type} has no delta-v at ${figure ?? USUAL_FIGURES.join(', ')}`,
    );

  const [runs, lost] = ['runs', 'lost'].map((name) => Number(valueAt(job.result, name)));
  const warnings = [];
  if (lost > 0) warnings.push(`${quote(item.name)} leaves out the ${lost} runs that its study lost`);
  if (valueAt(value, 'percentiles') && input.percentile < 100 && runs * (100 - input.percentile) < 100)
    warnings.push(
      `${quote(item.name)} rests on ${runs} runs, too few for percentile ${input.percentile}, which is likely higher`,
    );
  return { figure, figureMps, perYear: /perYearMps$/i.test(figure), warnings };
}

export const assembleBudget = defineJob(budget, {
  async load(job) {
    const { years, items: given } = job.input;
    const { massKg, thrusters } = await loadVehicle(job);
    const items = [];
    for (const [i, item] of given.entries()) {
      const found = await figureOf(job, item, `items[${i}]`);
      if (found.perYear && years === undefined) throw errorInField('years', `it is needed, as items[${i}] is yearly`);
      const { name, factor = 1, marginFraction = job.input.marginFraction } = item;
      const thruster =
        item.thruster === undefined ? thrusters.at(0) : thrusterNamed(thrusters, item.thruster, `items[${i}].thruster`);
      // An equivalent delta-v has the thrusters' losses in it already.
      const efficiency = item.efficiency ?? (/equivalent\w*$/i.test(found.figure ?? '') ? 1 : thruster?.efficiency);
      items.push({
        ...{ name, job: item.job ?? null, ...found },
        deltaVMps: found.figureMps * factor * (found.perYear ? Number(years) : 1) * (1 + marginFraction),
        ispS: thruster && thruster.ispS * (efficiency ?? 1),
      });
    }
    return { items, massKg };
  },

  compute({ items: loaded, massKg }) {
    const warnings: string[] = [];
    let leftKg = massKg ?? null;
    const items = loaded.map(({ ispS, warnings: own, ...item }) => {
      warnings.push(...own);
      const propellantKg = leftKg === null || ispS === undefined ? null : -massChangeKg(leftKg, item.deltaVMps, ispS);
      leftKg = leftKg === null || propellantKg === null ? null : leftKg - propellantKg;
      return { ...item, propellantKg };
    });
    const finalMassKg: number | null = leftKg;
    if (finalMassKg === null) warnings.push("the propellant needs the spacecraft's massKg and thrusters");
    return {
      items,
      totalMps: items.reduce((sum, { deltaVMps }) => sum + deltaVMps, 0),
      propellantKg: finalMassKg === null ? null : Number(massKg) - finalMassKg,
      finalMassKg,
      warnings,
    };
  },

  save: (_, result) => Promise.resolve(result),
});
