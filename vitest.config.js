import { defineConfig } from 'vitest/config';

const throughRest = { globalSetup: 'test/support/global-setup.ts', testTimeout: 180_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      { test: { name: 'unit', include: ['{packages,services}/*/src/**/*.test.ts'], testTimeout: 120_000 } },
      { test: { name: 'integration', include: ['test/integration/**/*.test.ts'], ...throughRest } },
      { test: { name: 'peers', include: ['test/peers/**/*.test.ts'], ...throughRest } },
      { test: { name: 'reference', include: ['test/reference/**/*.test.ts'], ...throughRest } },
    ],
  },
});
