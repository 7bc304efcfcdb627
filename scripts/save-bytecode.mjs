// Runs ownlint with this script's arguments, and saves the bytecode of all that ran for dist/ownlint.js to start from.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const { script, bytecodePath } = createRequire(import.meta.url)('../dist/ownlint.js');
process.on('exit', () => writeFileSync(bytecodePath, script.createCachedData()));
