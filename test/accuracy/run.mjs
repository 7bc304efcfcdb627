// Starts the accuracy command, which is written in TypeScript.
import { loadSource } from '../../scripts/load-source.mjs';

const { main } = await loadSource('test/accuracy/command.ts');
process.exitCode = main();
