import { expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { dataFile, dataTable, figure, putStations } from '../support/reference-data.ts';

const { api } = useInstance();
const secondsOf = (utc) => Date.parse(`${utc.slice(0, 19)}Z`) / 1000 + Number(utc.slice(19).replace('Z', ''));

test.each([
  ['leo', { forceModel: { thirdBodies: [] } }, '2018-03-17T00:00:00'],
  ['transfer', example('l2sat'), '2009-06-13T13:40:00'],
])(
  "%s has Orekit's events and no others, from its OEM and from our own propagation",
  async (name, spacecraft, stop) => {
    const folder = `orbit-oracle/events/${name}`;
    await putStations(api, `${folder}/stations.json`);
    await api.put(`/v1/spacecraft/${name}`, spacecraft);
    const propagated = await api.run('orbit.propagate', name, {
      orbit: await api.uploadOrbit(name, dataFile(`${folder}/initial.opm`)),
      stop,
    });
    const expected = dataTable(`${folder}/events.csv`);
    for (const [source, orbit] of [
      ['OEM', await api.uploadOrbit(name, dataFile(`${folder}/orbit.oem`))],
      ['propagation', propagated.orbit],
    ]) {
      const { events } = await api.run('orbit.events', name, { orbit });
      expect(events.map(({ type, station }) => [type, station ?? ''])).toEqual(
        expected.map(({ event, station }) => [event.toLowerCase().replace('_', '-'), station]),
      );
      const worst = Math.max(
        ...events.map(({ time }, i) => Math.abs(secondsOf(time) - secondsOf(expected[i].timeUtc))),
      );
      expect(figure(`events/${name} from the ${source}, worst, ms`, 1000 * worst)).toBeLessThan(500);
      expect(new Set(events.filter(({ type }) => type.startsWith('penumbra')).map(({ depth }) => depth))).toEqual(
        new Set([1]),
      );
    }
  },
);
