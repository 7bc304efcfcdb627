// Starts the oracle's command, which is written in TypeScript.
import { loadSource } from '../../scripts/load-source.mjs';

const { main } = await loadSource('test/oracle/command.ts');
process.exitCode = await main();
