import { defineConfig } from 'vitest/config';
import { bundledPackages } from './test/support/bundled-packages.js';

const project = await bundledPackages();
const throughRest = { globalSetup: 'test/support/global-setup.ts', testTimeout: 180_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project({ name: 'unit', include: ['{packages,services}/*/src/**/*.test.ts'], testTimeout: 120_000 }),
      project({ name: 'integration', include: ['test/integration/**/*.test.ts'], ...throughRest }),
      project({ name: 'peers', include: ['test/peers/**/*.test.ts'], ...throughRest }),
      project({ name: 'reference', include: ['test/reference/**/*.test.ts'], ...throughRest }),
    ],
  },
});
