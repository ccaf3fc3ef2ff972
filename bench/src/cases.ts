// The two reference cases, read with the product's own readers.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Station } from '@alidade/api';
import { hull, spanOf } from '@alidade/astro';
import { antennaTags, countOf, dopplerValues, rangeValues, readOrbitFile, readTdm } from '@alidade/formats';
import { siteOf } from '@alidade/inputs';
import { bundledSky } from '@alidade/platform/compute';
import { anchorAt, DEFAULT_FORCE_MODEL, dopplerModel, orbitSpan, rangeModel, withBias } from '@alidade/trajectory';
import type { Anchor, FitProblem, ForceModel } from '@alidade/trajectory';
import { referencePath } from './reference-data.ts';

export const sky = bundledSky();
export const ORACLE = referencePath('orbit-oracle');
export const oracleFile = (path: string): Buffer => readFileSync(resolve(ORACLE, path));

const FORCES: ForceModel = {
  ...DEFAULT_FORCE_MODEL,
  thirdBodies: ['sun', 'moon', 'venus', 'mars', 'jupiter'],
  solarPressure: true,
};

/** The first or the last state of an orbit file. */
export function stateIn(path: string, end: 'start' | 'stop'): Anchor {
  const { orbit } = readOrbitFile(oracleFile(path), sky);
  return anchorAt({ ...orbit, forceModel: FORCES }, orbitSpan(orbit)[end], sky);
}

export const STATIONS = (
  JSON.parse(oracleFile('od-l2/stations.json').toString()) as (Station & { name: string })[]
).map(({ name, ...document }) => ({ ...siteOf(name, document), document }));

/** Returns what builds the fit from the parsed files. That work is timed with the fit, and the parsing is not. */
export function fitCase(): () => FitProblem {
  const { series } = readTdm(oracleFile('od-l2/tracking.tdm'), sky);
  const apriori = stateIn('od-l2/apriori.opm', 'start');
  return () => ({
    apriori,
    stop: series.map(({ times }) => spanOf(times)).reduce(hull).stop,
    solveFor: { cr: true, burnSigmaFraction: 1 },
    models: series.map((each) => {
      const [place] = STATIONS.filter(({ name }) => name === each.path[0]);
      const { taggedAt, times } = antennaTags(each);
      const link = { from: place, to: place, taggedAt };
      if (each.type !== 'RANGE')
        return dopplerModel(link, { times, values: dopplerValues(each), sigma: 1e-4 }, countOf(each));
      const { values } = rangeValues(each, { wholeTrip: false, transponderDelayS: 0 });
      return withBias(rangeModel(link, { times, values, sigma: 2 }), 20);
    }),
  });
}
