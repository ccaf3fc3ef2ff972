// A low orbit with a covariance and a burn, a station that sees it, and an attitude: something to write in every format.
import { aem, burnKeywords, covarianceKeywords, opm } from './orbits.ts';

export const STATION = { latitudeDeg: 5, longitudeDeg: -90, heightM: 300, minElevationDeg: 5 };
export const BURN = '2023-01-01T01:00:30';
export const DESIGNATORS = { objectId: '2022-123AB', catalogueNumber: 270001, naifId: -321 };

export async function lowOrbit(api) {
  await api.put('/v1/spacecraft/leo', { ...DESIGNATORS, massKg: 100, forceModel: { gravity: { model: 'j2' } } });
  await api.put('/v1/stations/DISH', STATION);
  const extra = `${covarianceKeywords([0.01, 0.2, 0.03, 1e-5, 2e-5, 3e-5])}\n${burnKeywords(BURN, [0.001, 0.002, 0])}`;
  const state = await api.uploadOrbit(
    'leo',
    opm({ epoch: '2023-01-01T00:00:00', state: [7000, 0, 0, 0, 5.4, 5.3], extra }),
  );
  const { orbit } = await api.run('orbit.propagate', 'leo', { orbit: state, stop: '2023-01-01T03:00:00' });
  const quaternions = ['2023-01-01T00:00:00 0.1 0.7 0.1 0.7', '2023-01-01T00:01:00 0.14 0.7 -0.02 0.7'];
  const { id: attitude } = await api.post('/v1/spacecraft/leo/pointing', aem([quaternions]));
  return { orbit, attitude };
}

/** Each encoding of each version, as a query. */
export const styles = (...versions) =>
  versions.flatMap((version) => ['kvn', 'xml', 'ndm'].map((encoding) => `version=${version}&encoding=${encoding}`));
