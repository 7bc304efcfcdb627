/** Reports a free that does not match how the object was made. */
import type { Allocation } from '../../analysis/events';
import type { FaultOf } from '../../analysis/faults';
import { matchFree, removeFree } from '../../fixes/frees/match-free';
import { innermost, placeOf, type Step } from '../../ir/step';
import { MATCHING_FREE } from '../../library/functions';
import type { Variable } from '../../model/entities';
import { classOf } from '../../model/types';
import { freeSitesIn, type FreeSite } from '../../ownership/frees';
import type { Ownership } from '../../ownership/ownership';
import { isSelfLink } from '../../ownership/roles';
import {
  formOf,
  literalAt,
  mayFreeLiteral,
  mismatchesAt,
  straysAt,
  type Source,
} from '../../ownership/sites/mismatches';
import type { Finding, Fix, Related, Rule } from '../rule';
import { allocationTrail, faultsIn, lineOf, quote, severityOf, subjectOf, trail } from '../stories';
import { unsetLocalAt } from './bad-delete/unset-locals';

const example = (free: string): string => `int first(int count) {
    int* values = new int[count]();
    int value = values[0];
    ${free} values;
    return value;
}`;

const NOT_ON_THE_HEAP =
  'a string literal, which was never allocated on the heap, so the program crashes. Copy its characters, or use `std::string`.';

export const badDelete: Rule = {
  id: 'bad-delete',
  severity: 'error',
  docs: {
    summary: 'Memory is freed in a way that does not match its allocation',
    problem:
      '`new` goes with `delete`, `new[]` with `delete[]` or `unique_ptr<T[]>`, and `malloc` with `free`. Any other ' +
      'pairing skips destructors or corrupts the heap. A variable, a string literal or a pointer that was never set must not be freed.',
    bad: example('delete'),
    good: example('delete[]'),
    silentOn: [
      'A smart pointer with a deleter of its own.',
      'A pointer that receives allocations of several kinds, unless a path shows the wrong one being freed, or it is a field that is only ever freed in one way.',
    ],
    fixes: [
      '**Use the matching form**: `delete[]`, `delete`, `free` or `unique_ptr<T[]>`. It is safe where every allocation that reaches the free is in view.',
      "**Remove the free** (safe), where the pointer only ever holds a variable's address.",
    ],
  },
  *check(context) {
    const { functions, program, ownership, unit } = context;
    const reported = new Set<unknown>();
    for (const fn of functions) {
      const words = fn.definition?.decl.words;
      if (!words?.has('delete') && !words?.has('free') && !words?.has('new')) continue;
      const body = program.bodyOf(fn)!;
      for (const site of body.broken ? [] : freeSitesIn(body)) {
        const literal = literalAt(ownership, site);
        if (literal) yield keptLiteral(site, literal);
        const unset = unsetLocalAt(site);
        if (unset) yield freedUnset(site, unset);
        const all = mismatchesAt(ownership, site);
        const sources = all.length > 0 ? all : straysAt(ownership, site);
        if (!sources[0]) continue;
        reported.add(site.node);
        const related = sources
          .slice(0, 3)
          .map((each) => ({ place: each.body.place(each.node), message: 'It is allocated here.' }));
        yield all[0] ? mismatch(ownership, site, all[0].how, related) : strayAllocation(site, sources[0], related);
      }
    }
    for (const fault of faultsIn(context, 'bad-free')) {
      const { step, allocation } = fault;
      const { body, node } = innermost(step);
      const site = freeSitesIn(body).find((each) => each.node === node);
      if (site && fault.value.kind === 'text' && (!mayFreeLiteral(ownership, site) || literalAt(ownership, site)))
        continue;
      if (mayBeGuessedSentinel(fault)) continue;
      if (!allocation) yield { ...freedVariable(ownership, fault, site), severity: severityOf(fault) };
      else if (
        site &&
        formOf(site) &&
        !reported.has(node) &&
        (body.unit === unit || mismatchesAt(ownership, site).length === 0)
      ) {
        reported.add(node);
        const finding = mismatch(ownership, site, allocation.how, allocationTrail(allocation));
        const calls = trail(step, 'It is freed here.');
        if (body.unit === unit) yield { ...finding, related: [...finding.related!, ...calls.slice(0, -1)] };
        else yield { ...finding, place: placeOf(step), related: [...finding.related!, ...calls.slice(1)] };
      }
    }
  },
};

function mismatch(ownership: Ownership, site: FreeSite, how: Allocation['how'], related: Related[]): Finding {
  const { body, node, pointer } = site;
  const wanted = MATCHING_FREE[how];
  const made = how === 'make' ? 'new' : how;
  const smart = node === pointer;
  const subject = smart ? `This smart pointer will free ${quote(body, pointer)}` : `${quote(body, pointer)} is freed`;
  const remedy = !smart
    ? `\`${wanted}\``
    : wanted === 'free'
      ? 'a deleter that calls `free`'
      : `\`unique_ptr<T${wanted === 'delete' ? '' : '[]'}>\``;
  const fix: Fix = {
    title: `Free it with \`${wanted}\``,
    safety: 'safe',
    build: (plan) => matchFree(plan, ownership, site, wanted),
  };
  return {
    place: body.place(node),
    message: `${subject} with \`${formOf(site)}\`, but it was allocated with \`${made}\`. That can corrupt the heap: use ${remedy}.`,
    related,
    fixes: [fix],
  };
}

function strayAllocation(site: FreeSite, stray: Source, related: Related[]): Finding {
  const { body, node, pointer } = site;
  return {
    place: body.place(node),
    message:
      `${quote(body, pointer)} is freed with \`${formOf(site)}\`, but on ${lineOf(stray, site)} it is allocated with ` +
      `\`${stray.how}\`. That can corrupt the heap: allocate it there as everywhere else.`,
    related,
  };
}

function keptLiteral(site: FreeSite, literal: Step): Finding {
  const { body, node, pointer } = site;
  return {
    place: body.place(node),
    message: `${quote(body, pointer)} is freed here, but on ${lineOf(literal, site)} it is given ${NOT_ON_THE_HEAP}`,
    related: [{ place: placeOf(literal), message: 'It is given the literal here.' }],
  };
}

function freedUnset({ body, node }: FreeSite, { name, place }: Variable): Finding {
  return {
    place: body.place(node),
    message: `\`${name}\` is freed here, but it was never set, so it holds whatever address was in its memory. That can crash the program.`,
    related: [{ place, message: `\`${name}\` is declared here, without a value.` }],
  };
}

/** A method comes to a list's own sentinel on a path that guessed the list to be empty. */
function mayBeGuessedSentinel({ step: { node, inner }, value }: FaultOf<'bad-free'>): boolean {
  const sentinel = value.kind === 'field' && value.variable && classOf(value.variable.type);
  if (!sentinel || !inner || node.kind !== 'call' || !sentinel.fields.some(isSelfLink)) return false;
  const frees = innermost(inner).body.fn?.role === 'function';
  return frees && !node.args.some((arg) => arg.kind === 'unary' && arg.op === '&');
}

function freedVariable(
  ownership: Ownership,
  { step, value }: FaultOf<'bad-free'>,
  site: FreeSite | undefined,
): Finding {
  const { variable } = value.root;
  if (!variable) {
    const message =
      value.kind === 'text'
        ? `${subjectOf(step)} frees ${NOT_ON_THE_HEAP}`
        : `${subjectOf(step)} frees a pointer that was moved into the middle of its array, so the program crashes. Free the address that the allocation returned.`;
    return { place: placeOf(step), message, related: trail(step, 'It is freed here.').slice(1) };
  }
  const fix: Fix = { title: 'Remove the free', safety: 'safe', build: (plan) => removeFree(plan, ownership, site!) };
  return {
    place: placeOf(step),
    message:
      `${subjectOf(step)} frees ${value === value.root ? '' : 'a part of '}\`${variable.name}\`, which is a variable and ` +
      'was never allocated on the heap, so the program crashes.',
    related: [
      { place: variable.place, message: `\`${variable.name}\` is declared here.` },
      ...trail(step, 'It is freed here.').slice(1),
    ],
    fixes: site && !step.inner ? [fix] : [],
  };
}
