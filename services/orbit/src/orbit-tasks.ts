import type { OffLoadingList, OrbitState, Spacecraft } from '@alidade/api';
import { formatUtc } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { MessageWriter, readOffLoadings, readOrbitFile, writeOpm } from '@alidade/formats';
import type { MessageIdentity, MessageStyle, OutputAxes } from '@alidade/formats';
import { isOwnObject, orbitDraft, otherObjects, otherObjectWarnings, parsedOrbit } from '@alidade/inputs';
import { KM, matrix, vec3 } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';
import {
  anchorAt,
  CORRELATIONS_LOST,
  DEFAULT_FORCE_MODEL,
  evaluateSegment,
  hasPlates,
  orbitCaveats,
} from '@alidade/trajectory';
import { axesComments, covarianceIn, stateInAxes } from './ephemeris-axes.ts';
import type { CovarianceAxes } from './ephemeris-axes.ts';

export const parseOrbit = defineTask(
  'orbit.parse',
  (input: { file: Uint8Array; name: string; spacecraft: Spacecraft }, { sky }) => {
    const isOwn = isOwnObject(input.name, input.spacecraft);
    const { format, orbit, objects, usesEarthOrientation, warnings } = readOrbitFile(input.file, sky, isOwn);
    const all = [
      ...otherObjectWarnings(objects, input.name, input.spacecraft),
      ...warnings,
      ...orbitCaveats(orbit, sky),
    ];
    // States about another centre are of no use beyond the planetary ephemeris, so that is refused now.
    for (const segment of orbit.segments)
      for (const time of [segment.start, segment.stop]) evaluateSegment(segment, time, sky);
    const draft = orbitDraft(orbit, format, { warnings: all, usesEarthOrientation }, sky);
    return {
      ...draft,
      summary: { ...draft.summary, otherObjects: otherObjects(objects, input.name, input.spacecraft) },
    };
  },
);

export const parseOffLoadings = defineTask(
  'orbit.parse-off-loadings',
  ({ file, ...settings }: Parameters<typeof readOffLoadings>[1] & { file: Uint8Array }, { sky }): OffLoadingList => ({
    offLoadings: readOffLoadings(file, settings, sky).map(
      ({ epoch, frame, deltaVMps, deltaMassKg, offLoadingSigmaMps = 0 }) => ({
        ...{ epoch: formatUtc(epoch, sky.leapSeconds), frame, deltaVMps, deltaMassKg },
        sigmaMps: offLoadingSigmaMps,
      }),
    ),
  }),
);

/** The time must be within the orbit's span. */
export const orbitState = defineTask(
  'orbit.state',
  (
    input: {
      blobId: string;
      time: Instant;
      identity: MessageIdentity;
      warnings: string[];
      axes: OutputAxes;
      covariance?: CovarianceAxes;
      style: MessageStyle;
    },
    context,
  ): { json: OrbitState; opm: string } => {
    const { sky } = context;
    const orbit = parsedOrbit(input.blobId, context);
    const anchor = anchorAt({ forceModel: DEFAULT_FORCE_MODEL, ...orbit }, input.time, sky);
    const { axes, time, style } = input;
    const [root, { version }] = [anchor.uncertainty?.root, new MessageWriter('OPM', style)];
    if (input.covariance && version === 1) throw errorInField('version', 'version 1.0 of the OPM has no covariance');
    if (input.covariance && !root) throw errorInField('covariance', 'the orbit has none at this time', 'no-data');
    const { covariance, frame } =
      (root && covarianceIn({ ...anchor, root, time }, axes, input.covariance, version, sky)) ?? {};
    const state = stateInAxes(anchor.state, axes, time, sky);
    const inKm = state.map((value) => value / KM);
    return {
      json: {
        epoch: formatUtc(input.time, sky.leapSeconds),
        positionKm: vec3.at(inKm),
        velocityKmS: vec3.at(inKm, 3),
        covariance: covariance ? matrix.toRows(matrix.scale(covariance, 1 / (KM * KM))) : null,
        ...anchor.vehicle,
        warnings: [...input.warnings, ...anchor.warnings],
      },
      opm: writeOpm(
        {
          ...input.identity,
          comments: [
            ...input.identity.comments,
            ...axesComments(axes, { start: time, stop: time }, sky),
            ...anchor.warnings,
            ...(anchor.uncertainty?.parameters.length ? [`Warning: ${CORRELATIONS_LOST}`] : []),
            ...(anchor.forceModel.empirical ? ["Warning: an OPM cannot hold this orbit's empirical acceleration"] : []),
            ...(hasPlates(anchor.forceModel) ? ["Warning: an OPM cannot hold this orbit's plates"] : []),
          ],
        },
        { ...anchor, state, covariance },
        sky.leapSeconds,
        { ...style, axes, covarianceFrame: frame },
      ),
    };
  },
);
