// Times that come as counts from an epoch: in packets, tables, datasets and posted lists.
import { dayOfDate } from '@alidade/astro';
import { DAY } from '@alidade/math';

export const COUNTS_PER_SECOND = { day: 1 / DAY, h: 1 / 3600, min: 1 / 60, s: 1, ms: 1e3, us: 1e6, ns: 1e9 };
export type CountUnit = Exclude<keyof typeof COUNTS_PER_SECOND, 'h' | 'min'>;

/** About 300 years. */
export const LONGEST_COUNT_S = 1e10;

/**
 * In seconds from 1958. UTC has had its present form since 1972, and a time outside 1972 to 2200 is taken for garbage,
 * such as a clock that has not been set.
 */
export const [FIRST_S, END_S] = [DAY * dayOfDate(1972, 1, 2), DAY * dayOfDate(2200, 1, 1)];
