import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import type { AuxiliaryVersions } from '@alidade/api';
import {
  EarthOrientation,
  formatDate,
  fractionalDay,
  parseFinals,
  parseLeapSeconds,
  parseShc,
  PlanetaryEphemeris,
  SpaceWeather,
} from '@alidade/astro';
import type { AttitudeTable, EopRecord, EopStatus, LeapSeconds, Sky, Span } from '@alidade/astro';
import { decodeText, packedFormat, readIcgem, readSpaceWeather } from '@alidade/formats';
import { packagePath } from '../package.ts';

const BUNDLED: AuxiliaryVersions = {
  leapSeconds: null,
  earthOrientation: [],
  planetaryEphemeris: null,
  spaceWeather: [],
};

const linesOf = (bytes: Uint8Array): string[] => decodeText(bytes).trimEnd().split('\n');
export const readLeapSeconds = (bytes: Uint8Array): LeapSeconds => parseLeapSeconds(linesOf(bytes));
export const readEarthOrientation = (bytes: Uint8Array, leapSeconds: LeapSeconds): EopRecord[] =>
  parseFinals(linesOf(bytes), leapSeconds);

export const SENT_ATTITUDE = packedFormat<AttitudeTable>('attitude table', 1);
export const attitudeBlobId = (productId: string): string => `attitude ${productId}`;

/** Blobs, and what has been made from them. */
export class BlobCache {
  private readonly blobs = new Map<string, Uint8Array>();
  private readonly made = new Map<string, unknown>();

  add(id: string, bytes: Uint8Array): void {
    this.blobs.set(id, bytes);
  }

  parsed<T>(id: string, parse: (bytes: Uint8Array) => T): T {
    return this.once(id, () => {
      const bytes = this.blobs.get(id);
      if (!bytes) throw new Error(`the blob ${id} was not sent`);
      const value = parse(bytes);
      this.blobs.delete(id);
      return value;
    });
  }

  once<T>(key: string, make: () => T): T {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as T;
  }
}

const bundle = new BlobCache();
const bundled = <T>(file: string, parse: (bytes: Uint8Array) => T): T =>
  bundle.once(file, () => parse(readFileSync(packagePath('packages', 'astro', 'data', file))));
const bundledLeapSeconds = (): LeapSeconds => bundled('Leap_Second.dat', readLeapSeconds);

/** Each part is read when it is first used. */
export function skyOf(versions: AuxiliaryVersions, cache: BlobCache): Sky {
  const leapSeconds = versions.leapSeconds ? cache.parsed(versions.leapSeconds, readLeapSeconds) : bundledLeapSeconds();
  return {
    leapSeconds,
    get earthOrientation() {
      return cache.once(`Earth orientation ${versions.earthOrientation.join()}`, () => {
        const base = bundled('finals2000A.txt.gz', (bytes) =>
          readEarthOrientation(gunzipSync(bytes), bundledLeapSeconds()),
        );
        return new EarthOrientation([
          base,
          ...versions.earthOrientation.map((id) =>
            cache.parsed(id, (bytes) => readEarthOrientation(bytes, leapSeconds)),
          ),
        ]);
      });
    },
    get spaceWeather() {
      const read = (id: string): ReturnType<typeof readSpaceWeather> =>
        cache.parsed(id, (bytes) => readSpaceWeather(bytes, this));
      return cache.once(
        `space weather ${versions.spaceWeather.join()}`,
        () => new SpaceWeather(versions.spaceWeather.map(read)),
      );
    },
    attitude: (id) => cache.parsed(attitudeBlobId(id), (bytes) => SENT_ATTITUDE.unpack(bytes)),
    get geomagneticModel() {
      return bundled('igrf14.shc', (bytes) => parseShc('IGRF-14', linesOf(bytes)));
    },
    gravityField: (id) => (id ? cache.parsed(id, readIcgem) : bundled('egm96.gfc', readIcgem)),
    get ephemeris() {
      const parse = (bytes: Uint8Array): PlanetaryEphemeris => new PlanetaryEphemeris(bytes);
      return versions.planetaryEphemeris
        ? cache.parsed(versions.planetaryEphemeris, parse)
        : bundled('de421.bsp', parse);
    },
  };
}

/** The data that ships with the release. */
export const bundledSky = (): Sky => skyOf(BUNDLED, bundle);

export interface SkyUse {
  readonly earthOrientation: EopStatus;
  readonly planetaryEphemeris: string;
  readonly warnings: string[];
}

/** What a product says about the auxiliary data over its span. */
export function describeSky(sky: Sky, span: Span, usesEarthOrientation: boolean): SkyUse {
  const earthOrientation = sky.earthOrientation.statusOver(span);
  const warnings = [];
  if (usesEarthOrientation && earthOrientation === 'extrapolated') {
    const known = formatDate(sky.earthOrientation.limits().knownUntilDay);
    warnings.push(
      `Earth orientation is extrapolated for some of the span, by holding the nearest values (the data ends on ${known}); each 0.1 s of UT1 moves a station by up to 47 m`,
    );
  }
  const { validUntilDay } = sky.leapSeconds;
  if (validUntilDay !== undefined && fractionalDay(span.stop) > validUntilDay + 1) {
    warnings.push(`UTC after ${formatDate(validUntilDay)} assumes that no further leap second comes`);
  }
  return { earthOrientation, planetaryEphemeris: sky.ephemeris.name, warnings };
}
