import { defineConfig } from 'vitest/config';

// `unit` and `long` need only Node.js. The others start real services, which `npm run test:services` installs.
export default defineConfig({
  test: {
    setupFiles: ['test/support/environment.ts'],
    // Vitest would leave one core idle, and most tests here wait on another process.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 180_000,
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: ['**/*.{long,service}.test.ts'] },
      },
      { extends: true, test: { name: 'long', include: ['test/**/*.long.test.ts'] } },
      { extends: true, test: { name: 'services', include: ['test/**/*.service.test.ts'] } },
    ],
  },
});
