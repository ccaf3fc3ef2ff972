// Judges a plan's figures by the limits that hold now, which need not be those of the day when it was made.
import type { ManoeuvreConstraints, PlanCheck, PlannedBurn, PlanSummary, Propellant } from '@alidade/api';
import { compareInstants, secondsBetween } from '@alidade/astro';
import type { Span } from '@alidade/astro';

/** When a burn fires, and what to call it. */
export interface Slot extends Span {
  readonly name: string;
}

export interface CheckBasis {
  readonly constraints: ManoeuvreConstraints;
  readonly propellant?: Propellant;
  readonly own: readonly Slot[];
  /** The other plans' burns that are in force. */
  readonly others: readonly Slot[];
}

const figure = (value: number): string => `${Number(value.toPrecision(6))}`;
const verdict = (name: string, passed: boolean, detail: string): PlanCheck => ({
  name,
  result: passed ? 'passed' : 'failed',
  detail,
});
const notChecked = (name: string, detail: string): PlanCheck => ({ name, result: 'not checked', detail });

interface Limit {
  readonly of: (burn: PlannedBurn) => number | null;
  readonly what: string;
  readonly unit: string;
  /** What must be configured for the figure to be known. */
  readonly needs?: string;
}

const SIZE: Limit = { of: (burn) => burn.magnitudeMps, what: 'the delta-v', unit: ' m/s' };
const DURATION: Limit = { of: (burn) => burn.durationS, what: 'the duration', unit: ' s', needs: 'thrustN' };
const ASPECT = { what: 'the Sun aspect angle', unit: '°' };
const LIMITS: readonly [Exclude<keyof ManoeuvreConstraints, 'sunlit' | 'stationContact'>, Limit][] = [
  ['minDeltaVMps', SIZE],
  ['maxDeltaVMps', SIZE],
  ['minDurationS', DURATION],
  ['maxDurationS', DURATION],
  ['minSunAspectDeg', { ...ASPECT, of: (burn) => burn.sunAspectRangeDeg[0] }],
  ['maxSunAspectDeg', { ...ASPECT, of: (burn) => burn.sunAspectRangeDeg[1] }],
  [
    'maxSunAxisAngleDeg',
    {
      ...{ of: (burn) => burn.sunAxisAngleDeg, what: "the sunAxis's angle from the Sun", unit: '°' },
      needs: "sunAxis and the thrusters' direction",
    },
  ],
];

function limitChecks(burns: readonly PlannedBurn[], constraints: ManoeuvreConstraints): PlanCheck[] {
  return LIMITS.flatMap(([name, { of, what, unit, needs = '' }]) => {
    const limit = constraints[name];
    if (limit === undefined) return [];
    const values = burns.flatMap((burn) => of(burn) ?? []);
    const isFloor = name.startsWith('min');
    const worst = isFloor ? Math.min(...values) : Math.max(...values);
    const passed = isFloor ? worst >= limit : worst <= limit;
    if (passed && values.length < burns.length) return notChecked(name, `${what} is not known: that needs ${needs}`);
    const which = burns.findIndex((burn) => of(burn) === worst) + 1;
    const bound = `the ${isFloor ? 'least' : 'most'} allowed is ${limit}${unit}`;
    return verdict(name, passed, `${what} of burn ${which} is ${figure(worst)}${unit}, and ${bound}`);
  });
}

function everyBurn(
  name: string,
  burns: readonly PlannedBurn[],
  holds: (burn: PlannedBurn) => boolean,
  [good, bad]: readonly [string, string],
): PlanCheck {
  const first = burns.findIndex((burn) => !holds(burn));
  return verdict(name, first < 0, first < 0 ? `every burn ${good}` : `burn ${first + 1} ${bad}`);
}

function spacingChecks({ own, others, constraints: { minSpacingS } }: CheckBasis): PlanCheck[] {
  const gaps = own.flatMap((slot, i) =>
    [...own.slice(0, i), ...others].map((other) => {
      const [first, second] = [slot, other].sort((a, b) => compareInstants(a.start, b.start));
      return { names: `${slot.name} and ${other.name}`, gapS: secondsBetween(first.stop, second.start) };
    }),
  );
  const least = gaps.sort((a, b) => a.gapS - b.gapS).at(0);
  const overlap =
    least && least.gapS <= 0
      ? verdict('overlap', false, `${least.names} fire at the same time`)
      : verdict('overlap', true, 'no approved burn fires at the same time');
  if (minSpacingS === undefined) return [overlap];
  const detail = least
    ? `${least.names} are ${figure(Math.max(0, least.gapS))} s apart, and the least allowed is ${minSpacingS} s`
    : 'there is no other burn';
  return [overlap, verdict('minSpacingS', !least || least.gapS >= minSpacingS, detail)];
}

function propellantCheck({ burns, deltaMassKg }: PlanSummary, { propellant, constraints }: CheckBasis): PlanCheck {
  if (!propellant) return notChecked('propellant', 'there is no propellant on record');
  const { reserveKg = 0 } = constraints;
  const { propellantKg, committedKg, availableKg } = propellant;
  const passed = -deltaMassKg <= availableKg - reserveKg;
  if (passed && burns.some((burn) => burn.deltaMassKg === 0 && burn.magnitudeMps > 0))
    return notChecked('propellant', 'what the plan needs is not known: that needs thrusters');
  const held = [committedKg > 0 && `${figure(committedKg)} kg committed`, reserveKg > 0 && `${reserveKg} kg in reserve`]
    .filter(Boolean)
    .join(' and ');
  const left = `${figure(propellantKg)} kg is left${held && `, with ${held}`}`;
  return verdict('propellant', passed, `the plan needs ${figure(-deltaMassKg)} kg, and ${left}`);
}

export function checkPlan(summary: PlanSummary, basis: CheckBasis): PlanCheck[] {
  const { burns, lowestAltitudeKm } = summary;
  const { sunlit, stationContact, minAltitudeKm } = basis.constraints;
  const checks = [propellantCheck(summary, basis), ...spacingChecks(basis), ...limitChecks(burns, basis.constraints)];
  if (sunlit) checks.push(everyBurn('sunlit', burns, (burn) => burn.sunlit, ['is in sunlight', 'is in shadow']));
  if (stationContact) {
    const texts = ['is in view of a station', 'is not wholly in view of any station'] as const;
    checks.push(everyBurn('stationContact', burns, (burn) => burn.stationsInView.length > 0, texts));
  }
  if (minAltitudeKm !== undefined) {
    const detail = `the orbit comes down to ${figure(lowestAltitudeKm)} km, and the least allowed is ${minAltitudeKm} km`;
    checks.push(verdict('minAltitudeKm', lowestAltitudeKm > 0 && lowestAltitudeKm >= minAltitudeKm, detail));
  }
  return checks;
}
