// Writes examples/l2sat/tracking.tdm: twelve days of simulated tracking from the two stations beside it. The truth starts
// 27 km and 2 cm/s from initial.opm and has a Cr of 1.17, and the ranges have biases of 12 and -15 m.
import { readFileSync, writeFileSync } from 'node:fs';
import { bundledPackages } from '../test/support/bundled-packages.js';

await bundledPackages();
const load = (name) => import(`../node_modules/.cache/alidade/${name}/src/index.js`);
const [astro, formats, math, platform, simulator, trajectory] = await Promise.all(
  ['astro', 'formats', 'math', 'platform', 'simulator', 'trajectory'].map(load),
);
const example = (name) => new URL(`../examples/l2sat/${name}`, import.meta.url);
const json = (name) => JSON.parse(readFileSync(example(name), 'utf8'));

const sky = platform.bundledSky();
const spacecraft = json('spacecraft.json');
const guess = formats.readOrbitFile(readFileSync(example('initial.opm')), sky);
const [{ start: epoch, states }] = guess.orbit.segments;
const offset = [20e3, -15e3, 10e3, 0.015, 0.01, -0.01];
const truth = {
  epoch,
  state: Float64Array.from(offset, (value, i) => states[i] + value),
  vehicle: { ...spacecraft, cr: 1.17 },
  forceModel: { ...trajectory.DEFAULT_FORCE_MODEL, ...spacecraft.forceModel },
  flown: [],
  pending: [],
};
const flown = trajectory.propagate(truth, astro.addSeconds(epoch, 12 * math.DAY), sky, { dense: true });
const stations = Object.entries({ SOUTH: 12, NORTH: -15 }).map(([name, rangeBiasM]) => {
  const { latitudeDeg, longitudeDeg, heightM, minElevationDeg } = json(`station-${name.toLowerCase()}.json`);
  const [latitude, longitude, minElevation] = [latitudeDeg, longitudeDeg, minElevationDeg].map((d) => d * math.DEGREE);
  return { name, rangeBiasM, latitude, longitude, heightM, minElevation };
});
const campaign = {
  spacecraft: 'L2SAT',
  stations,
  intervalS: 1800,
  dailyS: 4 * 3600,
  rangeSigmaM: 2,
  dopplerSigmaMps: 1e-4,
};
writeFileSync(example('tracking.tdm'), simulator.simulateTdm(flown.trajectory, campaign, math.seededRandom(1), sky));
