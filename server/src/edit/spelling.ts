/** How a file spells things, so that new code reads like its own. */
import type { Unit } from '../model/entities';
import type { Plan } from './plan';

function codeOf({ file, tree }: Unit): string {
  let code = '';
  let done = 0;
  for (const { start, end } of tree.comments) {
    code += file.text.slice(done, start);
    done = end;
  }
  return code + file.text.slice(done);
}

/** `std::`, or nothing after `using namespace std` in a file that makes use of it. */
export function stdPrefix(unit: Unit, offset: number): string {
  const open = unit.tree.declarations.some(
    (decl) => decl.kind === 'using' && decl.namespace && decl.end <= offset && decl.name.parts.at(-1)!.text === 'std',
  );
  return open && !/\bstd::\w+_ptr\b/.test(codeOf(unit)) ? '' : 'std::';
}

/** `NULL` where the file says nothing else, or the standard has nothing else. */
export function nullWord(plan: Plan, unit: Unit): string {
  const code = codeOf(unit);
  if (/\bnullptr\b/.test(code)) return 'nullptr';
  return /\bNULL\b/.test(code) ? 'NULL' : plan.std < 2011 ? '0' : 'nullptr';
}

/** One level of indentation. */
export function indentStep(unit: Unit): string {
  const counts = new Map<string, number>();
  for (const [, outer, inner] of codeOf(unit).matchAll(
    /^([ \t]*)[^\r\n]*\{[ \t]*[\r\n]+(?=([ \t]+)(?!public|private|protected)\S)/gm,
  )) {
    const step = inner!.startsWith(outer!) ? inner!.slice(outer!.length) : '';
    if (step) counts.set(step, (counts.get(step) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? '    ';
}

/** Whether the file puts the opening brace of a function, or of a statement, on a line of its own. */
export function bracesOnOwnLine(unit: Unit, of: 'function' | 'statement'): boolean {
  const code = codeOf(unit);
  const start = of === 'statement' ? /^[ \t]*(?:if|while|for)\b/ : /^(?![ \t]*(?:\} *)?(?:if|while|for|else|switch)\b)/;
  const count = (end: RegExp): number => code.match(new RegExp(start.source + end.source, 'gm'))?.length ?? 0;
  return count(/.*\)(?: const)?[ \t]*[\r\n]+[ \t]*\{/) > count(/.*\)(?: const)?[ \t]*\{[ \t]*\r?$/);
}

/**
 * Lays out code that is written with one tab a level and each `{` at the end of its line, in the file's own style.
 * Every line but the first gets `indent`.
 */
export function layOut(unit: Unit, code: string, indent: string): string {
  const step = indentStep(unit);
  const lines = code.split('\n').flatMap((line) => {
    const [, tabs, closer, head] = /^(\t*)(\} )?(.*\S) \{$/.exec(line) ?? [];
    const kind = /^(?:if|while|for|else|switch)\b/.test(head ?? '') ? 'statement' : 'function';
    if (head === undefined || !bracesOnOwnLine(unit, kind)) return [line];
    return [...(closer ? [`${tabs}}`] : []), tabs + head, `${tabs}{`];
  });
  return lines
    .map((line, index) => (index > 0 && line ? indent : '') + line.replace(/^\t+/, (tabs) => step.repeat(tabs.length)))
    .join('\n');
}
