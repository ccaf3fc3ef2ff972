import { AggregatorRegistry } from 'prom-client';
import type { Registry } from 'prom-client';

export interface Sample {
  readonly labels: Readonly<Record<string, string | number>>;
  readonly value: number;
  /** For a histogram's buckets, sum and count. */
  readonly metricName?: string;
}

/** One metric as plain data. Samples with the same labels are added up, so a zero can stand in for a missing one. */
export interface Family {
  readonly name: string;
  readonly type: 'counter' | 'gauge' | 'histogram';
  readonly help: string;
  readonly values: readonly Sample[];
}

const family =
  (type: Family['type']) =>
  (name: string, help: string, values: readonly Sample[]): Family => ({ name, type, help, values });

export const [counter, gauge, histogram] = [family('counter'), family('gauge'), family('histogram')];

export const registryOf = (families: readonly Family[]): Registry =>
  AggregatorRegistry.aggregate([families.map((each) => ({ ...each, aggregator: 'sum' }))]);
