import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { bundledPackages } from './test/support/bundled-packages.js';
import { LongestFirst } from './test/support/longest-first.js';

const tags = [{ name: 'slow', description: 'Studies and variants that `npm run test:slow` runs, to keep CI short' }];
const bundled = await bundledPackages();
// A worker runs file after file, so the packages and their data are loaded and compiled once.
const project = (test) => bundled({ ...test, tags, isolate: false });
const throughRest = { globalSetup: 'test/support/global-setup.ts', testTimeout: 180_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    // Many tests wait for an instance, so there are more workers than cores.
    maxWorkers: Math.min(2 * availableParallelism(), 6),
    sequence: { sequencer: LongestFirst },
    tags,
    projects: [
      project({ name: 'unit', include: ['{packages,services}/*/src/**/*.test.ts'], testTimeout: 120_000 }),
      project({ name: 'integration', include: ['test/integration/**/*.test.ts'], ...throughRest }),
      project({ name: 'faults', include: ['test/faults/*.test.ts'], hookTimeout: 180_000 }),
      project({ name: 'console', include: ['test/console/**/*.test.ts'], ...throughRest }),
      project({ name: 'peers', include: ['test/peers/**/*.test.ts'], ...throughRest }),
      project({ name: 'release', include: ['test/release/make-fixture.ts'], ...throughRest, testTimeout: 900_000 }),
      project({ name: 'reference', include: ['test/reference/**/*.test.ts'], ...throughRest }),
    ],
  },
});
