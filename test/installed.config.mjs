import { defineConfig } from 'vitest/config';

// The tests of the packaged product. They need the npm registry, Chromium and code-server, so `npm test` leaves them out.
export default defineConfig({
  test: {
    include: ['test/**/*.e2e.ts'],
    fileParallelism: false,
    testTimeout: 600_000,
    hookTimeout: 600_000,
    expect: { poll: { timeout: 60_000 } },
  },
});
