import type { Spacecraft } from '@alidade/api';
import { hasProcessNoise } from '@alidade/trajectory';
import type { ForceModel, Method, SolveFor } from '@alidade/trajectory';

export function solveForOf(
  { estimation }: Spacecraft,
  input: { solveCr: boolean; solveCd: boolean; consider?: SolveFor['consider'] },
): SolveFor {
  const { crSigma, cdSigma, burnSigmaFraction = 1 } = estimation ?? {};
  return { cr: input.solveCr, crSigma, cd: input.solveCd, cdSigma, burnSigmaFraction, consider: input.consider };
}

export const methodWarnings = (method: Method, forceModel: ForceModel): string[] =>
  method === 'batch' && hasProcessNoise(forceModel)
    ? ['a batch fit leaves the process noise out, so its sigmas are too small: the method "filter" allows for it']
    : [];
