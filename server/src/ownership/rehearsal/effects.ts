/** Whether a function that a path does not follow could have changed a link. */
import type { Body } from '../../model/body';
import type { Fn } from '../../model/entities';
import type { Program } from '../../model/program';
import { cached } from '../../source/maps';
import type { Node } from '../../syntax/walk';

const MAX_FUNCTIONS = 40;
const answers = new WeakMap<Program['revision'], Map<Fn, boolean>>();

export function mayRelink(program: Program, fn: Fn): boolean {
  const known = cached(answers, program.revision, () => new Map<Fn, boolean>());
  return cached(known, fn, () => {
    const functions = new Set([fn]);
    for (const each of functions) {
      const body = program.bodyOf(each);
      if (!body) continue;
      if (body.broken || functions.size > MAX_FUNCTIONS || body.nodes.some((node) => relinks(body, node))) return true;
      for (const node of body.nodes) {
        const target = node.kind === 'call' ? body.callOf(node) : undefined;
        if (target?.kind === 'function') functions.add(target.fn);
      }
    }
    return false;
  });
}

function relinks(body: Body, node: Node): boolean {
  if (node.kind === 'assign') {
    const local = node.target.kind === 'name' && body.variableOf(node.target);
    if (local && local.fn && local.type.kind !== 'reference') return false;
    return !/^(?:builtin|library)$/.test(body.typeOf(node.target).kind);
  }
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  return !!target && 'name' in target && /^(?:reset|swap|move|exchange|clear|erase|remove|pop)/.test(target.name);
}
