/** Adding an `#include` of a standard header. */
import type { Unit } from '../model/entities';
import { codeRegions } from '../source/fences';
import { bracesAround } from './linkage';
import type { Plan } from './plan';

/** Does nothing where the file includes the header before `offset` already. Sorted includes stay sorted. */
export function addInclude(plan: Plan, unit: Unit, header: string, offset: number): void {
  const { file, directives, tree } = unit;
  const region = codeRegions(file).find(({ start, end }) => start <= offset && offset <= end)!;
  const firstCode = tree.declarations.find(({ start }) => start >= region.start)?.start ?? offset;
  const earlier = directives.includes.filter(({ end, conditional }) => end <= offset && !conditional);
  if (earlier.some(({ path }) => path === header || path === 'bits/stdc++.h')) return;
  // An include inside `extern "C" { … }` or a namespace is no place for a standard header to go beside.
  if (directives.imports.some((name) => name === 'std' || name === 'std.compat')) return;
  // Below a module's declaration, a header's names would become the module's own.
  const { module, globalFragment } = directives;
  if (module && globalFragment === undefined)
    return plan.insert(unit, module.start, `module;\n#include <${header}>\n\n`);
  if (module) return plan.insert(unit, file.lineAround(globalFragment!).end, `\n#include <${header}>`);
  const top = earlier.filter(
    ({ start }) => start >= region.start && start < firstCode && bracesAround(unit, region.start, start).length === 0,
  );
  const standard = top.filter(({ angled, path }) => angled && !path.includes('/'));
  const modern = standard.filter(({ path }) => !path.endsWith('.h'));
  const group = modern.length > 0 ? modern : standard.length > 0 ? standard : top;
  const line = `#include <${header}>`;
  const sorted = group === modern && group.every(({ path }, index) => index === 0 || group[index - 1]!.path < path);
  const next = sorted ? group.find(({ path }) => path > header) : undefined;
  const last = group.at(-1)?.end ?? directives.guardEnd;
  if (next) plan.insert(unit, next.start, `${line}\n${file.indentAt(next.start)}`);
  else if (last !== undefined)
    plan.insert(unit, file.lineAround(last).end, `\n${group.length > 0 ? '' : '\n'}${file.indentAt(last)}${line}`);
  else plan.insert(unit, topOfCode(unit, region.start, firstCode), `${file.indentAt(firstCode)}${line}\n\n`);
}

/** Below the comments that open the file, unless they belong to the first declaration. */
function topOfCode({ file, tree }: Unit, start: number, firstCode: number): number {
  const opening = tree.comments.filter((comment) => comment.start >= start && comment.end <= firstCode);
  const banner = opening.find(({ end }) => /^[ \t]*(?:\r\n|\r|\n){2}/.test(file.text.slice(end, end + 40)));
  return banner ? file.lineSpan(file.positionAt(banner.end).line + 2).start : start;
}
