import { manoeuvreAcquisition } from '@alidade/api';
import { addSeconds, formatUtc, later } from '@alidade/astro';
import { AlidadeError, quote } from '@alidade/errors';
import { lookDispersion } from '@alidade/guidance';
import type { Look } from '@alidade/guidance';
import { attachToFly, loadStations, modelOrbit, openOrbit, siteAt } from '@alidade/inputs';
import { DAY, DEGREE, KM, matrix } from '@alidade/math';
import { defineJob, describeSky } from '@alidade/platform/compute';
import { anchorAt, clipSegments, passesOver, predict, propagate, STATE_ROWS, transitionOf } from '@alidade/trajectory';
import { dispersionAt, givenDispersion } from '../navigation/dispersion.ts';

const SEARCH_S = 2 * DAY;

const describeLook = (look: Look): Record<'azimuthDeg' | 'elevationDeg' | 'rangeKm' | 'rangeRateMps', number> => ({
  azimuthDeg: look.azimuth / DEGREE,
  elevationDeg: look.elevation / DEGREE,
  rangeKm: look.rangeM / KM,
  rangeRateMps: look.rangeRateMps,
});

export const findAcquisition = defineJob(manoeuvreAcquisition, {
  async load(job) {
    const { input, snapshot } = job;
    const stored = await attachToFly(job, input.orbit);
    const start = snapshot.time(input.start, 'start') ?? stored.start;
    const { input: source } = await modelOrbit(job, stored, start, addSeconds(start, SEARCH_S + DAY));
    const site = siteAt(snapshot, await loadStations(snapshot), input.station, 'station', start);
    // Before its span, an orbit is only a place to state the covariance at, such as a perigee that was never flown.
    const from = later(start, stored.start);
    return {
      source,
      start,
      from,
      site,
      given: givenDispersion(input),
      afterRiseS: input.afterRiseS,
      inherited: stored.inheritedWarnings,
    };
  },

  compute({ source, start, from, site, given, afterRiseS, inherited }, context) {
    const { sky } = context;
    const { orbit, warnings } = openOrbit(source, context);
    const anchor = anchorAt(orbit, start, sky);
    const root = dispersionAt(anchor, given);
    const search = { start: from, stop: addSeconds(from, SEARCH_S) };
    const { segments } = predict(orbit, { start, stop: search.stop, addedBurns: [] }, sky).orbit;
    const rise = passesOver(clipSegments(segments, search), site, sky).at(0)?.start;
    if (rise === undefined)
      throw new AlidadeError(
        'no-data',
        `${quote(site.name)} does not see the spacecraft within ${SEARCH_S / DAY} days of the start`,
      );

    const looks = afterRiseS.map((offsetS) => {
      const time = addSeconds(rise, offsetS);
      const { end, partials } = propagate(anchor, time, sky, { sensitivities: [] });
      const own = given ? undefined : anchorAt(orbit, time, sky).uncertainty;
      const carried = own ? matrix.selectRows(own.root, STATE_ROWS) : matrix.multiply(transitionOf(partials), root);
      const { look, sigmas, correlation, ellipse } = lookDispersion(site, end.state, carried, time, sky);
      return {
        time: formatUtc(time, sky.leapSeconds),
        ...describeLook(look),
        sigmas: describeLook(sigmas),
        correlation,
        ellipse: { majorDeg: ellipse.major / DEGREE, minorDeg: ellipse.minor / DEGREE, tiltDeg: ellipse.tilt / DEGREE },
      };
    });
    const skyUse = describeSky(sky, { start: rise, stop: addSeconds(rise, Math.max(...afterRiseS)) }, true);
    return {
      rise: formatUtc(rise, sky.leapSeconds),
      looks,
      earthOrientation: skyUse.earthOrientation,
      warnings: [...warnings, ...anchor.warnings, ...skyUse.warnings, ...inherited],
    };
  },

  save: (_, result) => Promise.resolve(result),
});
