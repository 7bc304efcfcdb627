/** Makes a free match the allocations that reach it. */
import { MATCHING_FREE } from '../../library/functions';
import { transferOf } from '../../model/transfers';
import { classOf, describeType, pointeeOf } from '../../model/types';
import type { FreeSite } from '../../ownership/frees';
import { sourcesOf, type FreeForm } from '../../ownership/sites/mismatches';
import type { Ownership } from '../../ownership/ownership';
import { lastPart } from '../../syntax/ast';
import { someNode } from '../../syntax/walk';
import { addInclude } from '../../edit/includes';
import { refuse, type Plan } from '../../edit/plan';
import { removeStatement } from '../../edit/statements';

/** Safe where every allocation that reaches the free is known, since each of them was freed wrongly. */
export function matchFree(plan: Plan, ownership: Ownership, site: FreeSite, wanted: FreeForm): void {
  const { body, node, pointer } = site;
  const { unit } = body;
  const { allocations, complete } = sourcesOf(ownership, site);
  plan.safeOnlyIf(complete);
  const other = allocations.find(({ how }) => MATCHING_FREE[how] !== wanted);
  if (other) refuse('an allocation of another kind is freed here too', other.body.place(other.node));
  if (node === pointer) return holdAsArray(plan, ownership, site, wanted);
  const operand = pointer.outer ?? pointer;
  const freed = pointeeOf(body.typeOf(pointer));
  if (wanted === 'free') {
    if (freed.kind === 'class' && freed.cls.destructor)
      refuse(`\`free\` would not run \`~${freed.cls.name}\``, body.place(node));
    const name = { parts: [{ text: 'free', start: node.start, end: node.start }], global: false, start: 0, end: 0 };
    const [rival] = body.program.lookup.find(name, body.contextOf(node));
    if (rival && (rival.kind !== 'function' || rival.definition))
      refuse('`free` means something else here', body.place(node));
    if (freed.const) refuse('`free` does not take a pointer to `const`', body.place(node));
    plan.replace(unit, { start: node.start, end: pointer.start }, 'free(');
    plan.replace(unit, { start: pointer.end, end: node.end }, ')');
    if (!/\bmalloc\b|\bcalloc\b|stdlib/.test(unit.file.text)) addInclude(plan, unit, 'stdlib.h', node.start);
  } else if (node.kind === 'delete') {
    plan.replace(unit, { start: node.start, end: operand.start }, `${wanted} `);
  } else {
    if (freed.kind === 'builtin' && freed.name === 'void') refuse('a `void*` cannot be deleted', body.place(node));
    const destructor = classOf(freed)?.destructor;
    if (
      destructor &&
      (destructor.form === 'delete' || (destructor.access !== 'public' && destructor.owner !== body.owner))
    )
      refuse(`\`${destructor.name}\` cannot be called here`, destructor.place);
    const simple = pointer.kind !== 'binary' && pointer.kind !== 'conditional' && pointer.kind !== 'assign';
    plan.replace(unit, { start: node.start, end: operand.start }, simple ? `${wanted} ` : `${wanted} (`);
    plan.replace(unit, { start: operand.end, end: node.end }, simple ? '' : ')');
  }
}

/** `unique_ptr<T>` becomes `unique_ptr<T[]>`, which has no `*` or `->` and does not convert to the other. */
function holdAsArray(plan: Plan, { program }: Ownership, { body, pointer }: FreeSite, wanted: FreeForm): void {
  const { variable, type } = transferOf(body, pointer) ?? {};
  const written = variable?.decl.type;
  // Behind an alias, or as a template's parameter, the argument need not be the pointer's element type.
  const spelled = written?.kind === 'named' && /^(?:unique|shared)_ptr$/.test(lastPart(written.name).text);
  const [first] = spelled ? (lastPart(written.name).args ?? []) : [];
  const element = first && program.resolveType(first, variable!.context);
  const made = pointeeOf(body.typeOf(pointer));
  const arg = element && describeType({ ...element, const: false }) === describeType({ ...made, const: false });
  const template = type?.kind === 'pointer' ? type.template : undefined;
  const supported = template === 'unique_ptr' || (template === 'shared_ptr' && plan.std >= 2017);
  const declared = variable?.storage === 'local' || variable?.storage === 'field';
  if (wanted !== 'delete[]' || !variable || !arg || !supported || !declared || variable.type.kind !== 'pointer')
    refuse('this smart pointer needs a deleter or a type that must be chosen by hand', body.place(pointer));
  // Code that is out of view may name the type of a field that it can reach.
  plan.safeOnlyIf(variable.storage === 'local' || variable.decl.access === 'private');
  const hidden = variable.storage === 'field' && program.hiddenUseOf(variable);
  if (hidden) refuse(`\`${variable.name}\` is used in code that ownlint cannot read`, hidden);
  for (const use of program.usesOf(variable)) {
    const parent = use.body.parentOf(use.node);
    const call = parent?.kind === 'member' && !parent.arrow ? use.body.parentOf(parent) : undefined;
    const given = use.node.kind === 'member-init' ? use.node.init.args : call?.kind === 'call' ? call.args : undefined;
    const tested =
      parent?.kind === 'if' || parent?.kind === 'binary' || (parent?.kind === 'unary' && parent.op === '!');
    const fits = given?.every(
      (each) => each.kind === 'null' || (each.kind === 'new' && each.length) || each === pointer,
    );
    if (!fits && !tested) refuse('this use does not work on a pointer to an array', use.body.place(use.node));
  }
  const { specifiers, statement, declarator } = variable.decl;
  if (
    variable.unit.file.slice({ start: specifiers.end, end: declarator.start }).includes(',') ||
    /^\s*,/.test(variable.unit.file.slice({ start: variable.decl.end, end: statement.end }))
  )
    refuse('its declaration declares other variables too', variable.place);
  plan.insert(variable.unit, variable.unit.file.text.lastIndexOf('>', written!.end - 1), '[]');
}

/** Safe where the pointer only ever holds the address of a variable, so that each run of the free was a fault. */
export function removeFree(plan: Plan, ownership: Ownership, site: FreeSite): void {
  const { body, node, pointer } = site;
  const { allocations, complete } = sourcesOf(ownership, site);
  const array = body.typeOf(pointer).kind === 'container';
  if (!array && (allocations.length > 0 || !complete))
    refuse('the pointer may also hold an object that must be freed', allocations[0]?.body.place(allocations[0].node));
  const statement = body.parentOf(node);
  if (
    statement?.kind !== 'expression' ||
    someNode(pointer, ({ kind }) => kind === 'call' || kind === 'update' || kind === 'assign')
  )
    refuse('the statement does more than free', body.place(node));
  removeStatement(plan, body, statement);
}
