/** Renames every class, function and variable that a program declares. */
import { tokenize } from '../../server/src/syntax/tokens';
import { analyze, filesOf } from './project';

/** Words that some hint of ownlint, or a careless match, might take to mean something. */
const MISLEADING =
  `parent prev owner tail current head root next child pool free spare destroy cleanup release remove print find init
  die exit fail check lock guard cursor selected last gradient profile unref take set`.split(/\s+/);

export const neutral = (index) => `zq${index}`;

/** `shift` picks which name gets which word. */
export const misleading = (shift) => (index) => `${MISLEADING[(index * 7 + shift) % MISLEADING.length]}_${index}`;

/** A word stays if the language or the library gives it a meaning too, as with `begin` or `size`. */
function namesIn(files) {
  const { program } = analyze(files);
  const bodies = program.functions.flatMap((fn) => program.bodyOf(fn) ?? []);
  const declared = [
    ...program.classes.flatMap((cls) => [cls, ...cls.fields]),
    ...program.globals,
    ...program.functions.flatMap((fn) => (fn.definition || fn.owner ? [fn, ...fn.parameters] : [])),
    ...bodies.flatMap((body) =>
      body.nodes.flatMap((node) => (node.kind === 'variable' && body.variableOf(node)) || []),
    ),
  ];
  const foreign = bodies.flatMap((body) =>
    body.nodes.flatMap((node) =>
      (node.kind === 'name' || node.kind === 'member') && body.entitiesOf(node).length === 0
        ? node.name.parts.map(({ text }) => text)
        : [],
    ),
  );
  const text = Object.values(files).join('\n').replaceAll('\\\n', '');
  const reserved = /^(?:main|begin|end|what|get|swap|promise_type|get_return_object|\w+_suspend|await_\w+|return_\w+)$/;
  return [...new Set(declared.map(({ name }) => name))].filter(
    (name) =>
      /^\w+$/.test(name) &&
      !reserved.test(name) &&
      !foreign.includes(name) &&
      !new RegExp(`(?:std|boost)::${name}\\b|#.*\\b${name}\\b`).test(text),
  );
}

/** The files with the same lines, and the name that `nameFor` gives each index in the place of each name. */
export function renamed(program, nameFor) {
  const files = filesOf(program);
  const names = namesIn(files);
  const rename = (text) =>
    tokenize(text, { start: 0, end: text.length }).tokens.reduceRight((result, { kind, text: word, start, end }) => {
      const index = kind === 'word' ? names.indexOf(word) : -1;
      return index < 0 ? result : result.slice(0, start) + nameFor(index) + result.slice(end);
    }, text);
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [name, rename(text)]));
}
