/** Reports a `shared_from_this()` that has no `shared_ptr` to share. */
import { chainOf, innermost, placeOf } from '../../ir/step';
import type { FaultOf } from '../../analysis/faults';
import { enablesSharedFromThis, isOrDerivesFrom } from '../../model/classes';
import type { ClassInfo } from '../../model/entities';
import { objectTypeOf } from '../../model/expression-types';
import type { Program } from '../../model/program';
import { classOf } from '../../model/types';
import { makeBasePublic } from '../../fixes/classes/public-base';
import type { Finding, Related, Rule, RuleContext } from '../rule';
import { allocationTrail, faultsIn, trail, severityOf } from '../stories';

const example = (access: string): string => `#include <memory>

class Session : ${access}std::enable_shared_from_this<Session> {
public:
    std::shared_ptr<Session> handle() { return shared_from_this(); }
};`;

export const badSharedFromThis: Rule = {
  id: 'bad-shared-from-this',
  severity: 'error',
  docs: {
    summary: '`shared_from_this()` is called where no `shared_ptr` owns the object',
    problem:
      '`shared_from_this()` works only while a `shared_ptr` owns the object, and only if `enable_shared_from_this` ' +
      'is a public base. In a constructor, in a destructor, or on an object that is a variable or is held another ' +
      'way, it throws `std::bad_weak_ptr`.',
    bad: example(''),
    good: example('public '),
    silentOn: ['A call inside a `try` block.', 'A non-public base whose `shared_from_this()` is never called.'],
    fixes: [
      '**Make the base public**. It is safe where nothing could catch the exception or call `weak_from_this()`, and withheld where the program names `bad_weak_ptr`.',
    ],
  },
  *check(context) {
    for (const cls of context.classes) yield* hiddenBase(context.program, cls);
    const seen = new Set<unknown>();
    for (const fault of faultsIn(context, 'unshared-this')) {
      const { body, node } = innermost(fault.step);
      const callee = node.kind === 'call' ? node.callee : undefined;
      const cls = callee?.kind === 'member' ? classOf(objectTypeOf(body, callee)) : body.owner;
      const tried = chainOf(fault.step).some((step) =>
        step.body.ancestorsOf(step.node).some(({ kind }) => kind === 'try'),
      );
      if (!cls || !enablesSharedFromThis(cls) || (tried && fault.value.kind === 'this') || seen.has(node)) continue;
      if (body.ancestorsOf(node).some(({ kind }) => kind === 'try')) continue;
      seen.add(node);
      yield { ...unsharedCall(context, fault, cls), severity: severityOf(fault) };
    }
  },
};

function unsharedCall(
  { unit }: RuleContext,
  { step, value, allocation }: FaultOf<'unshared-this'>,
  cls: ClassInfo,
): Finding {
  const call = innermost(step);
  const shown = call.body.unit === unit ? call : step;
  const name = `\`${cls.name}\``;
  const why =
    value.kind !== 'this'
      ? `no \`shared_ptr\` owns ${value.variable ? `\`${value.variable.name}\`` : `this ${name}`}. Create it with \`std::make_shared\``
      : step.body.fn!.role === 'constructor'
        ? `no \`shared_ptr\` owns the ${name} until its constructor has finished. Do this after \`std::make_shared\``
        : `no \`shared_ptr\` owns the ${name} any more once its destructor runs`;
  const declared = value.variable ? [{ place: value.variable.place, message: 'The object is declared here.' }] : [];
  const calls = trail(step, '`shared_from_this()` is called here.');
  return {
    place: placeOf(shown),
    message: `\`shared_from_this()\` throws \`std::bad_weak_ptr\` here, because ${why}.`,
    related: [...declared, ...allocationTrail(allocation), ...(shown === call ? calls.slice(0, -1) : calls.slice(1))],
  };
}

function hiddenBase(program: Program, cls: ClassInfo): Finding[] {
  const clause = cls.bases.find(
    ({ type }) => type.kind === 'library' && type.name === 'enable_shared_from_this',
  )?.clause;
  const related = clause && clause.access !== 'public' ? callsOn(program, cls) : [];
  if (!clause || related.length === 0) return [];
  return [
    {
      place: cls.unit.file.place(clause),
      message:
        `\`${cls.name}\` inherits \`enable_shared_from_this\` as a ${clause.access} base, which \`shared_ptr\` cannot ` +
        'see, so `shared_from_this()` always throws `std::bad_weak_ptr`. Inherit it with `public`.',
      related,
      fixes: [
        {
          title: 'Make the base public',
          safety: 'safe',
          build: (plan) => makeBasePublic(plan, program, cls, clause),
        },
      ],
    },
  ];
}

function callsOn(program: Program, cls: ClassInfo): Related[] {
  return ['shared_from_this', 'weak_from_this'].flatMap((word) =>
    program.bodiesMentioning(word, cls.unit).flatMap((body) =>
      body.nodesNamed(word).flatMap((node) => {
        const object = node.kind === 'member' ? classOf(objectTypeOf(body, node)) : body.owner;
        return object && isOrDerivesFrom(object, cls)
          ? [{ place: body.place(node), message: 'It is called here.' }]
          : [];
      }),
    ),
  );
}
