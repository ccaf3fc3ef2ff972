import { lastAtOrBefore } from '@alidade/math';

/** The Sun's and the Earth's activity on one day of UTC. */
export interface SpaceWeatherDay {
  /** Since 1958-01-01. */
  readonly day: number;
  /** As observed from the Earth, in solar flux units. */
  readonly f107: number;
  /** Its mean over the 81 days about this one, if the file gives it. */
  readonly meanF107?: number;
  /** For each three hours, or one for the whole day. */
  readonly ap: readonly number[];
  readonly isPredicted: boolean;
}

const HALF_WINDOW_DAYS = 40;

/** Several files as one. A later one overrides day by day, but a prediction never replaces an observation. */
export class SpaceWeather {
  private readonly byDay = new Map<number, SpaceWeatherDay>();
  private readonly days: number[];
  private readonly means = new Map<number, number>();

  constructor(files: readonly (readonly SpaceWeatherDay[])[]) {
    for (const row of files.flat())
      if (!row.isPredicted || this.byDay.get(row.day)?.isPredicted !== false) this.byDay.set(row.day, row);
    this.days = [...this.byDay.keys()].sort((a, b) => a - b);
  }

  /** Undefined without any data. */
  limits(): { firstDay: number; observedUntilDay?: number; lastDay: number } | undefined {
    const { days, byDay } = this;
    const observedUntilDay = days.findLast((day) => byDay.get(day)?.isPredicted === false);
    return days.length > 0 ? { firstDay: days[0], observedUntilDay, lastDay: days[days.length - 1] } : undefined;
  }

  has = (day: number): boolean => this.byDay.has(Math.floor(day));

  /** Whether any day that holds within these is a prediction. */
  isPredictedOver(fromDay: number, toDay: number): boolean {
    const [first, last] = [Math.floor(fromDay), toDay].map((day) => lastAtOrBefore(this.days, day));
    return this.days.slice(Math.max(first, 0), last + 1).some((day) => this.byDay.get(day)?.isPredicted);
  }

  /** Each is linear between the middles of its intervals. Beside a day that is missing, the nearest value holds. */
  f107 = (day: number): number => this.between(day, 1, (whole) => this.byDay.get(whole)?.f107);
  meanF107 = (day: number): number => this.between(day, 1, (whole) => this.meanOn(whole));
  ap = (day: number): number =>
    this.between(day, 8, (slot) => {
      const values = this.byDay.get(Math.floor(slot / 8))?.ap;
      return values?.[slot % values.length];
    });

  private between(day: number, perDay: number, valueOf: (slot: number) => number | undefined): number {
    const place = day * perDay - 0.5;
    const slot = Math.floor(place);
    const [before, after] = [valueOf(slot), valueOf(slot + 1)];
    if (before !== undefined && after !== undefined) return before + (place - slot) * (after - before);
    // A model looks back by up to a day from a time that is covered.
    for (let next = slot; next <= slot + 2 * perDay; next++) {
      const value = valueOf(next);
      if (value !== undefined) return value;
    }
    return NaN;
  }

  private meanOn(day: number): number | undefined {
    const row = this.byDay.get(day);
    let mean = row?.meanF107 ?? this.means.get(day);
    if (!row || mean !== undefined) return mean;
    const window = Array.from(
      { length: 2 * HALF_WINDOW_DAYS + 1 },
      (_, k) => this.byDay.get(day - HALF_WINDOW_DAYS + k)?.f107 ?? [],
    ).flat();
    this.means.set(day, (mean = window.reduce((sum, value) => sum + value) / window.length));
    return mean;
  }
}
