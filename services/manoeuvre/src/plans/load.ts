// The first part of every job that makes a plan. `draftPlan` is the second, and `savePlan` the third.
import { DEFAULT_PREDICTION_DAYS } from '@alidade/api';
import type { Spacecraft } from '@alidade/api';
import { addSeconds, valueAt } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { attachToFly, loadStations, modelOrbit, openOrbit, readPlanBook, siteOf } from '@alidade/inputs';
import type { OrbitInput } from '@alidade/inputs';
import { DAY } from '@alidade/math';
import type { JobContext, TaskContext } from '@alidade/platform/compute';
import type { ForceModel, ModelledOrbit, Site } from '@alidade/trajectory';
import { calibrateThrusters } from './calibration.ts';
import { choosePropulsion, nominalIspS } from './propulsion.ts';
import type { Propulsion } from './propulsion.ts';

type PlanningJob = JobContext<{
  readonly forceModel?: Partial<ForceModel>;
  readonly thruster?: string;
  readonly thrusters?: readonly string[];
  readonly predictionDays?: number;
}>;

export interface PlanSettings {
  /** A job makes one plan, which has the job's id. */
  readonly plan: string;
  readonly propulsion: Propulsion;
  /** For a search for the burn. Undefined without thrusters. */
  readonly ispS?: number;
  readonly sites: readonly Site[];
  /** How far the plan's predictions reach past its last burn. */
  readonly predictionS: number;
}

/** All that `draftPlan` needs. A job that builds its own orbit puts this together itself. */
export interface Planning {
  readonly orbit: ModelledOrbit;
  /** If it is a stored one. */
  readonly orbitId?: string;
  readonly settings: PlanSettings;
  readonly warnings: readonly string[];
}

export interface LoadedPlanning extends Omit<Planning, 'orbit'> {
  readonly source: OrbitInput;
}

/** `epoch` is about that of the first burn. */
export async function loadPlanSettings(
  job: PlanningJob,
  spacecraft: Spacecraft,
  epoch: Instant,
): Promise<PlanSettings> {
  const { snapshot, input } = job;
  const calibrations = calibrateThrusters(await readPlanBook(snapshot, job.spacecraft), spacecraft);
  const propulsion = choosePropulsion(spacecraft, input, calibrations);
  const sites = new Map<string, Site>();
  for (const versions of (await loadStations(snapshot)).values()) {
    const row = valueAt(versions, epoch);
    if (row) sites.set(row.name, siteOf(row.name, snapshot.useVersion(row).document));
  }
  const predictionS = DAY * (input.predictionDays ?? spacecraft.predictionDays ?? DEFAULT_PREDICTION_DAYS);
  return { plan: job.id, propulsion, ispS: nominalIspS(propulsion), sites: [...sites.values()], predictionS };
}

/** `from` is about the first burn's epoch, and `to` is as far as the job will fly the orbit, the last burn included. */
export async function loadPlanning(job: PlanningJob, orbit: string, from: Instant, to = from): Promise<LoadedPlanning> {
  const { snapshot } = job;
  const orbitId = await snapshot.orbitId(orbit, job.spacecraft);
  const stored = await attachToFly(job, orbitId);
  const { document } = snapshot.versionAt(await snapshot.timeline<Spacecraft>('spacecraft', job.spacecraft), from);
  const settings = await loadPlanSettings(job, document, from);
  const { input: source } = await modelOrbit(job, stored, from, addSeconds(to, settings.predictionS));
  return { source, orbitId, settings, warnings: stored.inheritedWarnings };
}

export function openPlanning({ source, orbitId, settings, warnings }: LoadedPlanning, context: TaskContext): Planning {
  const { orbit, warnings: own } = openOrbit(source, context);
  return { orbit, orbitId, settings, warnings: [...own, ...warnings] };
}
