/** How a file spells things, so that new code reads like its own. */
import type { Unit } from '../model/entities';
import { cached } from '../source/maps';
import type { SourceFile } from '../source/source-file';
import type { Plan } from './plan';

const answers = new WeakMap<SourceFile, Map<string, unknown>>();

/** Each fix in a file asks the same, and the answer takes a pass over all of it. */
function ask<T>(unit: Unit, question: string, answer: (code: string) => T): T {
  const known = cached(answers, unit.file, () => new Map<string, unknown>());
  return cached(known, question, () => answer(cached(known, '', () => codeOf(unit)) as string)) as T;
}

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
  return open && !ask(unit, 'std', (code) => /\bstd::\w+_ptr\b/.test(code)) ? '' : 'std::';
}

/** `NULL` where the file says nothing else, or the standard has nothing else. */
export function nullWord(plan: Plan, unit: Unit): string {
  const used = ask(unit, 'null', (code) =>
    ['nullptr', 'NULL'].filter((word) => new RegExp(`\\b${word}\\b`).test(code)),
  );
  return used[0] ?? (plan.std < 2011 ? '0' : 'nullptr');
}

/** One level of indentation. */
export function indentStep(unit: Unit): string {
  return ask(unit, 'indent', commonestStep);
}

function commonestStep(code: string): string {
  const counts = new Map<string, number>();
  for (const [, outer, inner] of code.matchAll(
    /^([ \t]*)[^\r\n]*\{[ \t]*[\r\n]+(?=([ \t]+)(?!public|private|protected)\S)/gm,
  )) {
    const step = inner!.startsWith(outer!) ? inner!.slice(outer!.length) : '';
    if (step) counts.set(step, (counts.get(step) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? '    ';
}

/** Whether the file puts the opening brace of a function, or of a statement, on a line of its own. */
export function bracesOnOwnLine(unit: Unit, of: 'function' | 'statement'): boolean {
  return ask(unit, of, (code) => prefersOwnLine(code, of));
}

function prefersOwnLine(code: string, of: 'function' | 'statement'): boolean {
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
