// Prints the share of classes and function bodies that reach the model intact: node scripts/measure-parsing.mjs FOLDER…
import { resolve } from 'node:path';
import { loadSource } from './load-source.mjs';

const [{ listFiles }, { Sources }, { DEFAULT_SETTINGS }, { loadEngine }, { readSource }] = await Promise.all(
  ['host/discovery', 'service/sources', 'service/settings', 'syntax/engine', 'host/files'].map((name) =>
    loadSource(`server/src/${name}.ts`),
  ),
);
const engine = await loadEngine(resolve('grammars'));

function* declarationsIn(members) {
  for (const decl of members) {
    yield decl;
    yield* declarationsIn(decl.members ?? []);
  }
}

for (const folder of process.argv.slice(2)) {
  const sources = new Sources(engine, () => DEFAULT_SETTINGS);
  for (const path of listFiles(resolve(folder)).files.filter((each) => !each.endsWith('.md')))
    sources.set(path, readSource(path).text);
  const trees = sources.paths.flatMap((path) => sources.unitAt(path).tree ?? []);
  const defined = trees.flatMap(({ declarations, errors }) =>
    [...declarationsIn(declarations)].filter(({ body }) => body).map((decl) => ({ decl, errors })),
  );
  const share = (kind, isIntact) => {
    const all = defined.filter(({ decl }) => decl.kind === kind);
    return `${((100 * all.filter(isIntact).length) / all.length).toFixed(1)}% of ${all.length}`;
  };
  // An error inside a method counts against that body, not against its class.
  const classes = share('class', ({ decl, errors }) =>
    errors.every(
      ({ start }) =>
        start < decl.start ||
        start >= decl.end ||
        decl.members.some((member) => member.body?.start <= start && start < member.end),
    ),
  );
  console.log(
    `${folder}: classes ${classes}, bodies ${share('function', ({ decl }) => !decl.broken)}, files skipped ${sources.paths.length - trees.length}`,
  );
}
