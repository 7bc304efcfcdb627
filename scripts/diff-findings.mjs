// Shows how two builds' findings differ: node scripts/diff-findings.mjs OLD/dist/ownlint.js NEW/dist/ownlint.js FOLDER…
import { spawnSync } from 'node:child_process';

const [oldBuild, newBuild, ...folders] = process.argv.slice(2);
if (folders.length === 0) {
  console.error('usage: diff-findings.mjs OLD_EXECUTABLE NEW_EXECUTABLE FOLDER…');
  process.exit(2);
}

function findingsOf(build) {
  const args = [build, '--no-cache', '--quiet', '--fail-on', 'never', '--format', 'compact', ...folders];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', maxBuffer: Infinity });
  if (status === 0) return new Set(stdout.split('\n').filter(Boolean));
  console.error(`${build} failed:\n${stderr}`);
  process.exit(2);
}

const [before, after] = [oldBuild, newBuild].map(findingsOf);
const changes = [...new Set([...before, ...after])].sort().filter((line) => before.has(line) !== after.has(line));
for (const line of changes) console.log(`${after.has(line) ? '+' : '-'} ${line}`);
console.error(`${before.size} findings before, ${after.size} after, ${changes.length} differ.`);
process.exitCode = Number(changes.length > 0);
