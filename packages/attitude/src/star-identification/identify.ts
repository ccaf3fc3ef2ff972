// Which star each pass is, and whether the filter may use it (Smith, Bae and Schutz, sections 4.1.2, 4.1.5 and 4.1.6).
import type { Instant, Observer, Star } from '@alidade/astro';
import { finiteValues, mat3, median, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { guideErrors, legsOf, removeTurn } from './guide-errors.ts';
import type { BlockState, FilterCase, Leg } from './guide-errors.ts';
import { linkPasses } from './link-passes.ts';
import { MEDIAN_SPREAD, NORMAL_IQR } from './quartiles.ts';
import { placeSightings, writeResidual } from './sightings.ts';
import type { Guide, PlacedSightings, Sightings } from './sightings.ts';
import type { StarIndex } from './star-index.ts';

/** Angles are in radians. */
export interface IdentificationOptions {
  /** Of one centroid, along each axis. */
  readonly noise: number;
  /** Of a measured magnitude about the catalogue's, once their usual difference is taken off. */
  readonly magnitudeSigma: number;
  /** Stars are sought at least this far from where the guide puts them. */
  readonly searchRadius: number;
  /** How far in time other stars may be, to vouch for one. */
  readonly memoryS: number;
  /** The factors of the interquartile range in the paper's Table 4. */
  readonly limits: Readonly<Record<FilterCase | 'identification', number>>;
}

/** The paper gives only their order (eq. 114). For normal noise they are 8, 4, 2.7 and 1.3 of its sigmas. */
export const DEFAULT_LIMITS: IdentificationOptions['limits'] = {
  identification: 6,
  cold: 3,
  resuming: 2,
  converged: 1,
};

/** Both must know every time at which the guide gives an attitude. */
export interface StarSky {
  indexAt(time: Instant): StarIndex;
  observerAt(time: Instant): Observer;
}

export const VERDICTS = ['used', 'transient', 'unidentified', 'wrong-magnitude', 'ambiguous', 'biased'] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface StarPass {
  /** Its sightings, ascending. */
  readonly members: Uint32Array;
  readonly verdict: Verdict;
  /** The star at its place, unless it is transient or unidentified. */
  readonly id?: number;
  readonly star?: Star;
  /** The median of the measured ones, and that less the catalogue's. NaN if unknown. */
  readonly magnitude: number;
  readonly magnitudeResidual: number;
}

export interface Identification {
  readonly passes: readonly StarPass[];
  /** For each sighting: h and v at its frame's time, and the apparent direction of its pass's star in ICRF. */
  readonly tangents: Float64Array;
  readonly reference: Float64Array;
  /** 1 for a sighting that may be used: its pass may, and it is no outlier there. */
  readonly usable: Uint8Array;
}

/** Fewer sightings do not show that a thing moves with the stars. */
export const LEAST_SIGHTINGS = 3;
const SIGMAS = 5;
/** The usual difference of magnitudes is taken from no fewer passes. */
const LEAST_FOR_OFFSET = 10;

interface Candidate {
  readonly id: number;
  readonly star: Star;
}

interface Track {
  readonly members: Uint32Array;
  readonly legs: readonly Leg[];
  /** Its middle leg, the middle sighting of that, and its mean place on the sky there. */
  readonly leg: Leg;
  readonly middle: number;
  readonly place: Vec3;
  readonly magnitude: number;
  /** Nearest first. */
  readonly candidates: readonly (Candidate & { readonly apparent: Vec3 })[];
}

class Identifier {
  readonly usable: Uint8Array;
  readonly reference: Float64Array;
  private readonly residuals: Float64Array;
  /** The residuals less the guide's error. */
  private readonly left: Float64Array;
  private readonly comparedWith = new Map<Track, Star | undefined>();
  private readonly observers = new Map<number, Observer>();

  constructor(
    private readonly placed: PlacedSightings,
    private readonly sky: StarSky,
    private readonly options: IdentificationOptions,
  ) {
    this.reference = new Float64Array(placed.sky.length).fill(NaN);
    this.usable = new Uint8Array(placed.times.length);
    this.residuals = new Float64Array(placed.tangents.length);
    this.left = new Float64Array(placed.tangents.length);
  }

  track(members: Uint32Array): Track {
    const { times, seconds, sky, magnitudes, sigmas, frames } = this.placed;
    const legs = legsOf(members, seconds);
    const leg = legs[legs.length >> 1];
    const middle = leg.members[leg.members.length >> 1];
    const sum = new Float64Array(3);
    for (const i of leg.members) for (let axis = 0; axis < 3; axis++) sum[axis] += sky[3 * i + axis];
    const place = vec3.unit(vec3.at(sum));
    const radius = Math.max(this.options.searchRadius, SIGMAS * sigmas[frames[middle]]);
    const candidates = this.sky
      .indexAt(times[middle])
      .seenNear(place, radius, this.observerAt(middle))
      .sort((a, b) => vec3.distance(a.apparent, place) - vec3.distance(b.apparent, place));
    const magnitude = median(finiteValues(members.length, (k) => magnitudes[members[k]]));
    return { members, legs, leg, middle, place, magnitude: Number.isFinite(magnitude) ? magnitude : NaN, candidates };
  }

  /** The legs of many tracks begin and end in one frame. */
  private observerAt(sighting: number): Observer {
    const { frames, times } = this.placed;
    const observer = this.observers.get(frames[sighting]) ?? this.sky.observerAt(times[sighting]);
    this.observers.set(frames[sighting], observer);
    return observer;
  }

  /** Fills in a track's reference and residuals. Aberration changes so slowly that it is linear along a leg. */
  compare(track: Track, star: Star | undefined): void {
    if (star && this.comparedWith.get(track) === star) return;
    this.comparedWith.set(track, star);
    const { legs, middle, place } = track;
    const { placed, reference, sky } = this;
    const { times, seconds } = placed;
    const index = sky.indexAt(times[middle]);
    for (const { members } of legs) {
      const [first, last] = [members[0], members[members.length - 1]];
      const [from, to] = [first, last].map((i) => (star ? index.apparent(star, this.observerAt(i)) : place));
      const ends = Float64Array.of(...from, ...to);
      for (let k = 0; k < members.length; k++) {
        const i = members[k];
        const share = i === first ? 0 : (seconds[i] - seconds[first]) / (seconds[last] - seconds[first]);
        for (let axis = 0; axis < 3; axis++)
          reference[3 * i + axis] = ends[axis] + share * (ends[3 + axis] - ends[axis]);
        writeResidual(placed, i, reference, this.residuals);
      }
    }
  }

  /** The guide's errors, by the tracks that have a star. */
  consensus(tracks: readonly Track[], starOf: (track: Track) => Candidate | undefined): (block: number) => BlockState {
    const matched = tracks.filter((track) => {
      const candidate = starOf(track);
      if (candidate) this.compare(track, candidate.star);
      return candidate;
    });
    const legs = matched.map((track) => track.legs);
    return guideErrors(this.placed, legs, this.residuals, this.options);
  }

  /** The limit in h or v for a factor of the interquartile range. It allows for the scatter of the track's own median. */
  limit({ members, middle }: Track, { iqr, situation }: BlockState, factor: number, axis: number): number {
    const own = (MEDIAN_SPREAD * this.options.noise) / Math.sqrt(members.length);
    const unchecked = situation === 'cold' ? this.placed.sigmas[this.placed.frames[middle]] : 0;
    return Math.hypot(factor * iqr[axis], SIGMAS * own, SIGMAS * unchecked);
  }

  /** The candidates that pass eqs. 111 and 112, nearest first. */
  atPlace(track: Track, state: BlockState): Candidate[] {
    const { matrices, frames } = this.placed;
    const [a, b, c] = [0, 3, 6].map((row) => vec3.at(matrices, 9 * frames[track.middle] + row));
    const toCamera = mat3.transpose(mat3.fromRows(a, b, c));
    const seen = mat3.apply(toCamera, track.place);
    const limits = [0, 1].map((axis) => this.limit(track, state, this.options.limits.identification, axis));
    const missOf = (apparent: Vec3): number => {
      const predicted = mat3.apply(toCamera, apparent);
      const miss = vec3.sub(seen, vec3.add(predicted, vec3.cross(state.turn, predicted)));
      return Math.max(Math.abs(miss[0]) / limits[0], Math.abs(miss[1]) / limits[1]);
    };
    return track.candidates
      .filter(({ apparent }) => missOf(apparent) < 1)
      .sort((first, second) => missOf(first.apparent) - missOf(second.apparent));
  }

  /** Whether a track moves against the other stars, and whether its median is off, once it has been compared. */
  assess(track: Track, stateAt: (block: number) => BlockState): { moves: boolean; isBiased: boolean } {
    const { members, legs, leg } = track;
    const { left, options } = this;
    const { seconds, tangents } = this.placed;
    // Where the stars gave no error of the guide, the residuals still hold it, and cannot be mixed with the others.
    const isCold = stateAt(leg.block).situation === 'cold';
    const alike = legs.filter(({ block }) => (stateAt(block).situation === 'cold') === isCold);
    const judged = new Uint32Array(members.length);
    let count = 0;
    for (const each of alike) {
      const { turn } = stateAt(each.block);
      for (let k = 0; k < each.members.length; k++)
        removeTurn(turn, tangents, (judged[count++] = each.members[k]), this.residuals, left);
    }
    let meanS = 0;
    let spread = 0;
    for (let k = 0; k < count; k++) meanS += seconds[judged[k]] / count;
    for (let k = 0; k < count; k++) spread += (seconds[judged[k]] - meanS) * (seconds[judged[k]] - meanS);
    const lastedS = seconds[judged[count - 1]] - seconds[judged[0]];

    const state = stateAt(leg.block);
    const values = new Float64Array(count);
    let [moves, isBiased] = [false, false];
    for (const axis of [0, 1]) {
      let moment = 0;
      for (let k = 0; k < count; k++) moment += (values[k] = left[2 * judged[k] + axis]) * (seconds[judged[k]] - meanS);
      const speed = Math.abs(moment) / spread;
      moves ||=
        speed * Math.sqrt(spread) > SIGMAS * options.noise &&
        speed * lastedS > options.limits.identification * state.iqr[axis];
      isBiased ||= Math.abs(median(values)) >= this.limit(track, state, options.limits[state.situation], axis);
    }
    return { moves, isBiased };
  }

  /** Marks the sightings of a compared track that lie close to the median of their leg. */
  markUsable({ legs }: Track, stateAt: (block: number) => BlockState): void {
    const { residuals, usable } = this;
    for (const { block, members } of legs) {
      const values = new Float64Array(members.length);
      for (let k = 0; k < members.length; k++) usable[members[k]] = 1;
      for (const axis of [0, 1]) {
        for (let k = 0; k < members.length; k++) values[k] = residuals[2 * members[k] + axis];
        const [middle, limit] = [median(values), (SIGMAS * stateAt(block).iqr[axis]) / NORMAL_IQR];
        for (let k = 0; k < members.length; k++)
          if (Math.abs(residuals[2 * members[k] + axis] - middle) > limit) usable[members[k]] = 0;
      }
    }
  }
}

/** Links sightings into passes, and judges each. Those for which the guide has no attitude are in none. */
export function identifyStars(
  sightings: Sightings,
  guide: Guide,
  sky: StarSky,
  options: IdentificationOptions,
): Identification {
  const placed = placeSightings(sightings, guide);
  const identifier = new Identifier(placed, sky, options);
  const linked = linkPasses(placed, options.noise, options.magnitudeSigma);
  const tracks = linked.filter(({ length }) => length >= LEAST_SIGHTINGS).map((members) => identifier.track(members));

  const residualOf = ({ magnitude }: Track, candidate: Candidate | undefined): number =>
    magnitude - (candidate?.star.magnitude ?? NaN);
  const differences = Float64Array.from(tracks, (each) => residualOf(each, each.candidates.at(0))).filter(
    Number.isFinite,
  );
  const offset = differences.length >= LEAST_FOR_OFFSET ? median(differences) : 0;
  // Eq. 113. Where either magnitude is unknown, the place decides alone.
  const isAsBright = (track: Track, candidate: Candidate): boolean =>
    !(Math.abs(residualOf(track, candidate) - offset) >= SIGMAS * options.magnitudeSigma);
  const stateAt = identifier.consensus(tracks, (track) =>
    track.candidates.find((candidate) => isAsBright(track, candidate)),
  );

  const judged = tracks.map((track) => {
    const state = stateAt(track.leg.block);
    const near = identifier.atPlace(track, state);
    const fitting = near.filter((candidate) => isAsBright(track, candidate));
    return { track, state, fitting, candidate: fitting.at(0) ?? near.at(0) };
  });
  // A star that no other vouches for may be a chance match, which is likely if most things seen have no match at all.
  const sightingsOf = (list: typeof judged): number => list.reduce((sum, { track }) => sum + track.members.length, 0);
  const trustsLoneStars = 2 * sightingsOf(judged.filter(({ fitting }) => fitting.length > 0)) > sightingsOf(judged);
  // Every block's state is settled before the residuals change.
  for (const { legs } of tracks) for (const { block } of legs) stateAt(block);

  const passes = judged.map(({ track, state, fitting, candidate }): StarPass => {
    const { members, magnitude } = track;
    identifier.compare(track, candidate?.star);
    const { moves, isBiased } = identifier.assess(track, stateAt);
    if (moves || !candidate || (state.situation === 'cold' && !trustsLoneStars))
      return { members, magnitude, magnitudeResidual: NaN, verdict: moves ? 'transient' : 'unidentified' };
    const doubt = fitting.length === 0 ? 'wrong-magnitude' : fitting.length > 1 ? 'ambiguous' : undefined;
    const verdict = doubt ?? (isBiased ? 'biased' : 'used');
    if (verdict === 'used') identifier.markUsable(track, stateAt);
    return {
      members,
      magnitude,
      magnitudeResidual: residualOf(track, candidate),
      verdict,
      id: candidate.id,
      star: candidate.star,
    };
  });
  const brief = linked
    .filter(({ length }) => length < LEAST_SIGHTINGS)
    .map((members): StarPass => ({ members, magnitude: NaN, magnitudeResidual: NaN, verdict: 'transient' }));
  const { reference, usable } = identifier;
  return { passes: [...passes, ...brief], tangents: placed.tangents, reference, usable };
}
