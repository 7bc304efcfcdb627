import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Many tests run g++, whose speed is not under test.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    env: { OWNLINT_DEBUG: '1' },
  },
});
