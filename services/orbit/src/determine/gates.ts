import type { FitSummary, QualityGates } from '@alidade/api';
import { KM, vec3 } from '@alidade/math';

/** How a fit fails its gates, or undefined if it passes. A gate on the change passes if there is no earlier solution. */
export function failedGates(fit: FitSummary, gates: QualityGates = {}): string[] | undefined {
  const { used, rejected, normalisedRms, finalSigmas, change } = fit;
  const ends = change?.at ?? [];
  const most = (gate: keyof QualityGates, what: string, value: number | null | undefined): string | [] => {
    const limit = gates[gate];
    if (limit === undefined || (value ?? Infinity) <= limit) return [];
    return `${what} is ${value?.toPrecision(3) ?? 'not known'}, and ${gate} is ${limit}`;
  };
  const failures = [
    used < (gates.minMeasurements ?? 0)
      ? `${used} measurements are in use, and minMeasurements is ${gates.minMeasurements}`
      : [],
    most('maxNormalisedRms', "the residuals' normalised RMS", normalisedRms),
    most('maxRejectedFraction', 'the share of rejected measurements', rejected / (used + rejected)),
    most('maxPositionSigmaKm', "the position's sigma in km", finalSigmas && vec3.norm(finalSigmas.gcrfM) / KM),
    most('maxChangeKm', 'the change in km', Math.max(0, ...ends.map(({ rtnM }) => vec3.norm(rtnM) / KM))),
    most('maxChangeSigmas', 'the change in sigmas', Math.max(0, ...ends.map(({ sigmas }) => sigmas ?? 0))),
  ].flat();
  return failures.length > 0 ? failures : undefined;
}
