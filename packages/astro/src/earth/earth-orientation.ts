import { DAY, polynomial, polynomialThrough } from '@alidade/math';
import { byDay, fractionalDay } from '../time/daily.ts';
import type { Span } from '../time/instant.ts';

/** From best to worst. */
export const EOP_STATUSES = ['observed', 'predicted', 'extrapolated'] as const;
export type EopStatus = (typeof EOP_STATUSES)[number];

/** Angles are in radians. */
export interface EopValues<T = number> {
  readonly poleX: T;
  readonly poleY: T;
  readonly ut1MinusTaiS: T;
  /** Corrections to the celestial pole. */
  readonly dX: T;
  readonly dY: T;
}

/** The values at 0 h UTC of one day. */
export interface EopRecord extends EopValues {
  /** Since 1958-01-01. */
  readonly day: number;
  readonly taiMinusUtcS: number;
  readonly status: EopStatus;
}

/**
 * Daily Earth-orientation parameters, interpolated with cubics. Beyond the table, and in a hole in it, the nearest
 * values are held, and `statusOver` says `extrapolated`.
 */
export class EarthOrientation {
  private readonly records = new Map<number, EopRecord>();
  private readonly firstDay: number;
  private readonly lastDay: number;

  /** A later table overrides an earlier one, except that a prediction never replaces an observation. */
  constructor(tables: readonly (readonly EopRecord[])[]) {
    let [first, last] = [Infinity, -Infinity];
    for (const record of tables.flat()) {
      if (record.status === 'observed' || this.records.get(record.day)?.status !== 'observed')
        this.records.set(record.day, record);
      [first, last] = [Math.min(first, record.day), Math.max(last, record.day)];
    }
    [this.firstDay, this.lastDay] = [first, last];
  }

  /** Polynomials in the fraction of a TAI day. */
  readonly ofDay = byDay((day): EopValues<number[]> => {
    const window = [-1, 0, 1, 2].map((k) => this.recordOf(day + k));
    const nodes = window.map((record) => record.day - day + record.taiMinusUtcS / DAY);
    const fit = (key: keyof EopValues): number[] =>
      polynomialThrough(
        nodes,
        window.map((record) => record[key]),
      );
    return {
      poleX: fit('poleX'),
      poleY: fit('poleY'),
      ut1MinusTaiS: fit('ut1MinusTaiS'),
      dX: fit('dX'),
      dY: fit('dY'),
    };
  });

  /** In seconds, at a time given in TAI days since 1958. */
  ut1MinusTai(taiDay: number): number {
    const day = Math.floor(taiDay);
    return polynomial(this.ofDay(day).ut1MinusTaiS, taiDay - day);
  }

  /** The worst status of the days on either side of any time in the span. */
  statusOver(span: Span): EopStatus {
    let worst: EopStatus = 'observed';
    for (let day = Math.floor(fractionalDay(span.start)); day <= Math.ceil(fractionalDay(span.stop)); day++) {
      const status = this.records.get(day)?.status;
      if (status === undefined) return 'extrapolated';
      if (status === 'predicted') worst = status;
    }
    return worst;
  }

  /** The last day that has an observed value, and the last that has any. */
  limits(): { observedUntilDay: number; knownUntilDay: number } {
    let day = this.lastDay;
    while (day > this.firstDay && this.records.get(day)?.status !== 'observed') day--;
    return { observedUntilDay: day, knownUntilDay: this.lastDay };
  }

  private recordOf(day: number): EopRecord {
    for (let held = Math.max(this.firstDay, Math.min(day, this.lastDay)); ; held--) {
      const record = this.records.get(held);
      if (record) return held === day ? record : { ...record, day, status: 'extrapolated' };
    }
  }
}
