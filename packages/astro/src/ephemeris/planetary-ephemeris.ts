import { AlidadeError } from '@alidade/errors';
import { DAY, KM } from '@alidade/math';
import { formatDate, J2000_DAY } from '../time/calendar.ts';
import { dayAndSeconds } from '../time/daily.ts';
import type { Instant } from '../time/instant.ts';
import { tdbMinusTai } from '../time/tdb.ts';
import { naifId } from './bodies.ts';
import type { Centre } from './bodies.ts';
import { ephemerisNamedBy, readSpk, segmentPosition, segmentVelocity } from './spk.ts';
import type { SpkSegment } from './spk.ts';

/** The segments that give one point relative to its centre; the first that covers a time counts. */
type Link = readonly SpkSegment[];

const dateOf = (tdbSeconds: number): string => formatDate(Math.floor(J2000_DAY + tdbSeconds / DAY));

/** The Sun, Moon and planets from one SPK file. Files are never mixed, as their barycentres differ by over 100 km. */
export class PlanetaryEphemeris {
  /** Such as `DE421`, if the file says so. */
  readonly name: string;
  private readonly links = new Map<number, SpkSegment[]>();

  constructor(spk: Uint8Array) {
    const segments = readSpk(spk);
    for (const segment of segments.toReversed()) {
      const link = this.links.get(segment.target) ?? [];
      if (link.length === 0 || link[0].centre === segment.centre) this.links.set(segment.target, [...link, segment]);
    }
    this.name = ephemerisNamedBy(segments.at(0)?.name ?? '') ?? 'an unnamed ephemeris';
  }

  /** The first and last date on which all of these can be placed relative to the Earth. */
  coverage(centres: readonly Centre[]): { start: string; stop: string } {
    const links = centres.flatMap((centre) => this.path(centre).map(({ link }) => link));
    return {
      start: dateOf(Math.max(...links.map((link) => Math.min(...link.map((segment) => segment.startS))))),
      stop: dateOf(Math.min(...links.map((link) => Math.max(...link.map((segment) => segment.stopS))))),
    };
  }

  /** Geometric, relative to the Earth, in GCRF, m and m/s. */
  geocentricState(centre: Centre, instant: Instant): Float64Array {
    const state = new Float64Array(6);
    const track = this.track([centre], instant);
    state.set(track.positions(0));
    state.set(track.velocities(0), 3);
    return state;
  }

  /** For inner loops: several bodies at seconds from one epoch. */
  track(centres: readonly Centre[], epoch: Instant): BodyTrack {
    return new BodyTrack(
      centres.map((centre) => this.path(centre)),
      epoch,
      (tdbSeconds) => {
        const { start, stop } = this.coverage(centres);
        const message = `${dateOf(tdbSeconds)} is outside the planetary ephemeris (${this.name}, ${start} to ${stop}): upload one that covers it`;
        return new AlidadeError('outside-ephemeris', message);
      },
    );
  }

  /** The links that add up to a point's geocentric position, each with its sign. */
  private path(centre: Centre): Term[] {
    const [up, down] = [this.chain(centre), this.chain('earth')];
    return [
      ...up.filter((link) => !down.includes(link)).map((link) => ({ link, sign: 1 })),
      ...down.filter((link) => !up.includes(link)).map((link) => ({ link, sign: -1 })),
    ];
  }

  private chain(centre: Centre): Link[] {
    const chain: Link[] = [];
    for (let id = naifId(centre); id !== 0;) {
      const link = this.links.get(id);
      if (!link || chain.includes(link)) {
        throw new AlidadeError(
          'outside-ephemeris',
          `the planetary ephemeris cannot place ${centre}: it has no segment for NAIF id ${id}`,
        );
      }
      chain.push(link);
      id = link[0].centre;
    }
    return chain;
  }
}

interface Term {
  readonly link: Link;
  readonly sign: number;
}

/** Geocentric GCRF vectors, three numbers for each body. A link that several bodies share is evaluated once. */
export class BodyTrack {
  private readonly links: Link[];
  private readonly terms: { readonly from: number; readonly to: number; readonly factor: number }[];
  private readonly linkVectors: Float64Array;
  private readonly vectors: Float64Array;
  private readonly day: number;
  private readonly seconds: number;

  constructor(
    paths: readonly (readonly Term[])[],
    epoch: Instant,
    private readonly outside: (tdbSeconds: number) => Error,
  ) {
    this.links = [...new Set(paths.flat().map(({ link }) => link))];
    this.terms = paths.flatMap((path, body) =>
      path.map(({ link, sign }) => ({ from: 3 * this.links.indexOf(link), to: 3 * body, factor: sign * KM })),
    );
    this.linkVectors = new Float64Array(3 * this.links.length);
    this.vectors = new Float64Array(3 * paths.length);
    ({ day: this.day, seconds: this.seconds } = dayAndSeconds(epoch));
  }

  /** In metres. The array lasts until the next call. */
  positions(t: number): Float64Array {
    return this.evaluate(t, false);
  }

  /** In m/s. The array lasts until the next call. */
  velocities(t: number): Float64Array {
    return this.evaluate(t, true);
  }

  private evaluate(t: number, rates: boolean): Float64Array {
    const { links, terms, linkVectors, vectors } = this;
    const wholeS = (this.day - J2000_DAY) * DAY;
    const partS = this.seconds + t + tdbMinusTai(this.day + (this.seconds + t) / DAY);
    for (let i = 0; i < links.length; i++) {
      const segment = this.segmentAt(links[i], wholeS + partS);
      if (rates) segmentVelocity(segment, wholeS, partS, linkVectors, 3 * i);
      else segmentPosition(segment, wholeS, partS, linkVectors, 3 * i);
    }
    for (let i = 0; i < vectors.length; i++) vectors[i] = 0;
    for (let i = 0; i < terms.length; i++) {
      const { from, to, factor } = terms[i];
      vectors[to] += factor * linkVectors[from];
      vectors[to + 1] += factor * linkVectors[from + 1];
      vectors[to + 2] += factor * linkVectors[from + 2];
    }
    return vectors;
  }

  private segmentAt(link: Link, tdbSeconds: number): SpkSegment {
    for (let i = 0; i < link.length; i++)
      if (link[i].startS <= tdbSeconds && tdbSeconds <= link[i].stopS) return link[i];
    throw this.outside(tdbSeconds);
  }
}
