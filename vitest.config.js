import { defineConfig } from 'vitest/config';
import { bundledPackages } from './test/support/bundled-packages.js';

const tags = [{ name: 'slow', description: 'Studies and variants that `npm run test:slow` runs, to keep CI short' }];
const bundled = await bundledPackages();
const project = (test) => bundled({ ...test, tags });
const throughRest = { globalSetup: 'test/support/global-setup.ts', testTimeout: 180_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    maxWorkers: 2,
    tags,
    projects: [
      project({ name: 'unit', include: ['{packages,services}/*/src/**/*.test.ts'], testTimeout: 120_000 }),
      project({ name: 'integration', include: ['test/integration/**/*.test.ts'], ...throughRest }),
      project({ name: 'peers', include: ['test/peers/**/*.test.ts'], ...throughRest }),
      project({ name: 'reference', include: ['test/reference/**/*.test.ts'], ...throughRest }),
    ],
  },
});
