// Prints the share of classes and bodies that parse intact, and the lines that do not: node scripts/measure-parsing.mjs FOLDER…
import { resolve } from 'node:path';
import { loadSource } from './load-source.mjs';

const [{ listFiles }, { Sources }, { DEFAULT_SETTINGS }, { loadEngine }, { readSource }, { linesOf }] =
  await Promise.all(
    ['host/discovery', 'service/sources', 'service/settings', 'host/parser', 'host/files', 'service/skipped'].map(
      (name) => loadSource(`server/src/${name}.ts`),
    ),
  );
const engine = await loadEngine(resolve('grammars'));

function* declarationsIn(members) {
  for (const decl of members) {
    yield decl;
    yield* declarationsIn(decl.members ?? []);
  }
}

function unreadLinesOf({ file, tree }) {
  const lines = new Set();
  for (const { line, endLine } of tree.unread.map((span) => linesOf(file, span)))
    for (let each = line; each <= endLine; each++) lines.add(each);
  return lines.size;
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
  let [lines, unread] = [0, 0];
  for (const path of sources.paths) {
    const { lineCount } = sources.fileAt(path);
    const unit = sources.unitAt(path);
    lines += lineCount;
    unread += unit.tree ? unreadLinesOf(unit) : lineCount;
  }
  console.log(
    `${folder}: classes ${classes}, bodies ${share('function', ({ decl }) => !decl.broken)}, unread lines ${unread} of ${lines}, files skipped ${sources.paths.length - trees.length}`,
  );
}
