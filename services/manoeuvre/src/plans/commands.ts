// From the burns that a planner wants to those that are commanded and flown.
import { addSeconds, formatUtc, overlaps, widen } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { DEGREE, mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { axesOfBurn, isImpulse, propagate, spanOfBurn } from '@alidade/trajectory';
import type { Burn, InitialConditions } from '@alidade/trajectory';
import { driveFor, durationsOf, massChangeOf } from './propulsion.ts';
import type { Drive, Propulsion } from './propulsion.ts';

/** Without a duration, predictions take it as an impulse. */
export interface WantedBurn extends Pick<Burn, 'epoch' | 'frame' | 'deltaVMps' | 'durationS'> {
  /** For a burn that was planned elsewhere. Otherwise the thrusters say what it uses. */
  readonly givenDeltaMassKg?: number;
}

export interface Command {
  /** As predictions fly it. An impulse is in GCRF. */
  readonly burn: Burn;
  /** From ignition to cut-off. */
  readonly span: Span;
  readonly durationS?: number;
  /** Of each of the drive's firings. */
  readonly firingS?: readonly number[];
  readonly drive: Drive;
  readonly thrustScale: number;
  readonly massKg?: number;
  readonly warnings: readonly string[];
}

/** Over this much of an orbit, a burn of fixed direction loses 0.1% against an impulse. */
const LONG_ARC = 9 * DEGREE;
const DURATION_TOLERANCE = 0.05;

export const toSunFrom = (state: ArrayLike<number>, time: Instant, sky: Sky): Vec3 =>
  vec3.sub(vec3.at(sky.ephemeris.geocentricState('sun', time)), vec3.at(state));

/**
 * As the spacecraft gets lighter, the centroid of the delta-v falls after the middle of the burn. This is by how much, to
 * the millisecond.
 */
function centroidDelayS(durationS: number, massShare: number): number {
  if (massShare < 1e-6) return 0;
  return Math.round(1000 * durationS * (1 / massShare + 1 / Math.log1p(-massShare) - 0.5)) / 1000;
}

function commandOf(wanted: WantedBurn, at: InitialConditions, propulsion: Propulsion, sky: Sky): Command {
  const { epoch, frame, deltaVMps } = wanted;
  const { massKg } = at.vehicle;
  const given = { epoch, frame, deltaVMps, durationS: wanted.durationS, deltaMassKg: 0 };
  const inGcrf = mat3.apply(axesOfBurn(given, at.state), deltaVMps);
  const drive = driveFor(propulsion, inGcrf, toSunFrom(at.state, at.epoch, sky));
  const ownMassKg = massChangeOf(drive, vec3.norm(deltaVMps), massKg);
  const deltaMassKg = wanted.givenDeltaMassKg ?? ownMassKg;
  const ownS = durationsOf(drive, ownMassKg);
  const neededS = ownS && Math.max(...ownS);
  // Without a duration of ours, nothing in the command allows for a calibration.
  const thrustScale = ownS ? drive.thrustScale : 1;
  const name = `the burn at ${formatUtc(epoch, sky.leapSeconds)}`;

  if (!isImpulse(given)) {
    const durationS = Number(given.durationS);
    // Whoever set another duration counted on another thrust.
    const ratio = neededS ? neededS / durationS : 1;
    return {
      ...{ burn: { ...given, deltaMassKg }, span: spanOfBurn(given), durationS, drive, massKg },
      firingS: ownS?.map((each) => each / ratio),
      thrustScale: thrustScale * ratio,
      warnings:
        Math.abs(ratio - 1) > DURATION_TOLERANCE
          ? [`${name} lasts ${durationS} s, but the thrusters need ${(ratio * durationS).toFixed(3)} s for it`]
          : [],
    };
  }
  const middle = addSeconds(epoch, -centroidDelayS(neededS ?? 0, massKg ? -ownMassKg / massKg : 0));
  const [position, velocity] = [vec3.at(at.state), vec3.at(at.state, 3)];
  const arc = ((neededS ?? 0) * vec3.norm(vec3.cross(position, velocity))) / vec3.dot(position, position);
  return {
    burn: { epoch, frame: 'GCRF', deltaVMps: inGcrf, deltaMassKg },
    span: widen({ start: middle, stop: middle }, (neededS ?? 0) / 2),
    ...{ durationS: neededS, firingS: ownS, drive, thrustScale, massKg },
    warnings:
      arc > LONG_ARC
        ? [
            `${name} is planned as an impulse, but lasts for ${Math.round(arc / DEGREE)}° of the orbit: manoeuvre.target can plan it as a finite burn`,
          ]
        : [],
  };
}

export const ignitionOf = (wanted: WantedBurn): Instant => spanOfBurn({ ...wanted, deltaMassKg: 0 }).start;

/** The burns are in order of time, and `from` is at the first one's ignition. */
export function commandBurns(
  from: InitialConditions,
  burns: readonly WantedBurn[],
  propulsion: Propulsion,
  sky: Sky,
): Command[] {
  const commands: Command[] = [];
  let now = from;
  for (const wanted of burns) {
    if (now.epoch !== ignitionOf(wanted)) now = propagate(now, ignitionOf(wanted), sky).end;
    const command = commandOf(wanted, now, propulsion, sky);
    if (commands.some(({ span }) => overlaps(span, command.span)))
      throw errorInField('burns', `the one at ${formatUtc(wanted.epoch, sky.leapSeconds)} overlaps the one before it`);
    commands.push(command);
    now = { ...now, pending: [command.burn, ...now.pending] };
  }
  return commands;
}

/** The burn as the thrusters give it, for whoever commands them. */
export function asCommanded({ burn, span, durationS }: Command): Burn {
  return { ...burn, epoch: (span.start + span.stop) / 2n, durationS };
}
