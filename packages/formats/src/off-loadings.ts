// A list of wheel off-loadings, as CSV.
import { rotationToGcrf } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { errorAtLine, LIMITS } from '@alidade/errors';
import { mat3, vec3 } from '@alidade/math';
import type { Burn } from '@alidade/trajectory';
import { Table, timeInRow } from './tables/index.ts';

const COMPONENTS = ['dv1_mps', 'dv2_mps', 'dv3_mps'];
const LARGEST_MPS = 100;

export function readOffLoadings(
  bytes: Uint8Array,
  { frame, sigmaMps }: { readonly frame: Burn['frame'] | 'EME2000'; readonly sigmaMps?: number },
  sky: Sky,
): Burn[] {
  const table = new Table(bytes, ['utc', ...COMPONENTS], ['delta_mass_kg', 'sigma_mps']);
  table.refuseLookalike('delta_mass_kg', /mass|kg|^dm$/);
  table.refuseLookalike('sigma_mps', /sigma|std|err|uncert/);
  if (table.rows.length > LIMITS.offLoadings)
    throw errorAtLine(
      table.rows[LIMITS.offLoadings].line,
      `a list holds at most ${LIMITS.offLoadings} rows`,
      'too-large',
    );
  const lines = new Map<Instant, number>();
  return table.rows.map((row) => {
    const refuse = (reason: string): never => {
      throw errorAtLine(row.line, reason);
    };
    const given = (column: string): number | undefined =>
      table.isMissing(row, column) ? undefined : table.number(row, column);
    const epoch = timeInRow(table, row, { column: 'utc', scale: 'UTC' }, sky);
    if (lines.has(epoch)) refuse(`this time was given already, on line ${lines.get(epoch) ?? 0}`);
    lines.set(epoch, row.line);
    const deltaV = vec3.at(COMPONENTS.map((column) => table.number(row, column)));
    const sigma =
      given('sigma_mps') ??
      sigmaMps ??
      refuse('say how well it is known, in the column sigma_mps or as ?sigmaMps=; 0 means exactly');
    const deltaMassKg = given('delta_mass_kg') ?? 0;
    if (vec3.norm(deltaV) > LARGEST_MPS || !(sigma >= 0 && sigma <= LARGEST_MPS))
      refuse(`an off-loading and its sigma must be from 0 to ${LARGEST_MPS} m/s`);
    if (deltaMassKg > 0) refuse('delta_mass_kg must be negative or zero, as an off-loading uses mass');
    const axes =
      frame === 'EME2000'
        ? { frame: 'GCRF' as const, deltaVMps: mat3.apply(rotationToGcrf(frame, epoch, sky), deltaV) }
        : { frame, deltaVMps: deltaV };
    return { epoch, ...axes, deltaMassKg, offLoadingSigmaMps: sigma };
  });
}
