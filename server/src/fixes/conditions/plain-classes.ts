/** The uses of a class that work only while it is plain data, with no code to construct or destroy it. */
import { isAggregate } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { classOf, innermostOf, pointersIn, type Type } from '../../model/types';
import type { Place } from '../../source/source-file';
import { contains } from '../../source/span';
import type { Node } from '../../syntax/walk';
import { refuse } from '../../edit/plan';
import { isReadAsC } from '../../edit/linkage';

/** Refuses where the class, or one that holds it, must stay trivial to construct. */
export function checkMayConstruct(program: Program, cls: ClassInfo): void {
  if (isReadAsC(program, cls.unit, cls.decl.start))
    refuse(`\`${cls.name}\` may be compiled as C, which has no such members`, cls.place);
  for (const each of wholesOf(program, cls)) {
    for (const holder of variablesHolding(program, each)) {
      if (holder.inUnion)
        refuse(`a union holds a \`${each.name}\`, which must stay trivial to construct`, holder.place);
      if (isInAnonymousClass(holder) || isDeclared(holder, /\b__thread\b/))
        refuse(`this \`${each.name}\` must stay trivial to construct`, holder.place);
    }
    checkNotAsserted(program, each);
    checkNotJumpedOver(program, each);
  }
}

/** Refuses where the class, or one that holds it, must stay trivial to destroy. */
export function checkMayDestroy(program: Program, cls: ClassInfo): void {
  for (const each of wholesOf(program, cls)) {
    const holder =
      variablesHolding(program, each).find((variable) => variable.inUnion || isDeclared(variable, /\bconstexpr\b/)) ??
      program.functions.find(
        ({ result, parameters, site }) =>
          [result, ...parameters].some(({ type }) => heldIn(type) === each) &&
          /\bconstexpr\b/.test(
            site.context.unit.file.slice({ start: site.decl.start, end: site.decl.parameterList.start }),
          ),
      );
    if (holder) refuse(`this \`${each.name}\` must stay trivial to destroy`, holder.place);
    checkNotAsserted(program, each);
  }
}

/** Whether an object lies in static storage, where other initialisers may fill it before its own has run. */
export function hasStaticObject(program: Program, cls: ClassInfo): boolean {
  return wholesOf(program, cls).some((each) => program.globals.some(({ type }) => heldIn(type) === each));
}

/** Refuses where objects of the class are made, copied or measured as bytes. */
export function checkNotTreatedAsBytes(program: Program, cls: ClassInfo): void {
  const measuring = program
    .unitsMeeting(cls.unit)
    .filter(({ file }) => file.text.includes('sizeof'))
    .flatMap((unit) => program.declaredIn(unit).functions.flatMap((fn) => program.bodyOf(fn) ?? []));
  for (const each of wholesOf(program, cls)) {
    checkNotAsserted(program, each);
    for (const body of measuring) {
      const size = body.nodes.find((node) => {
        const parent = body.parentOf(node);
        // `sizeof a / sizeof a[0]` only counts elements.
        if (node.kind !== 'sizeof' || (parent?.kind === 'binary' && parent.op === '/')) return false;
        const { type, operand } = node;
        const named = operand?.kind === 'name' && body.entitiesOf(operand)[0] === each;
        const measured = type ? body.resolve(type, node) : operand && body.typeOf(operand);
        return named || (!!measured && heldIn(measured) === each);
      });
      if (size) refuse(`the program counts on the bytes of a \`${each.name}\``, body.place(size));
    }
  }
}

/** A place that fills the class field by field, alone or in an array or another aggregate. */
export function bracedConstructionOf(program: Program, cls: ClassInfo): Place | undefined {
  for (const each of wholesOf(program, cls).filter(isAggregate)) {
    const listed = program
      .constructionsOf(each)
      .find(({ body, node }) => body.constructionOf(node)!.style === 'aggregate');
    if (listed && isAggregate(cls)) return listed.body.place(listed.node);
  }
  return undefined;
}

function heldIn(type: Type): ClassInfo | undefined {
  const inPlace =
    type.kind === 'class' || (type.kind === 'container' && (type.shape === 'array' || type.name === 'array'));
  return inPlace && pointersIn(type).length === 0 ? classOf(innermostOf(type)) : undefined;
}

/** The class, and those that have it as a base or a member. */
function wholesOf(program: Program, part: ClassInfo): ClassInfo[] {
  const wholes = new Set([part]);
  const near = program.classes.filter(({ unit }) => program.canMeet(unit, part.unit));
  for (const whole of wholes)
    for (const cls of near)
      if ([...cls.bases, ...cls.fields].some(({ type }) => heldIn(type) === whole)) wholes.add(cls);
  return [...wholes];
}

/** The tree leaves `static_assert` out, so the text is searched. */
function checkNotAsserted(program: Program, cls: ClassInfo): void {
  const trait = new RegExp(
    `\\bis_(?:pod|trivial|standard_layout|aggregate)\\w*\\s*<[\\w:\\s]*\\b${cls.name.replace(/\W/g, '.')}\\b`,
  );
  for (const { file } of program.unitsMeeting(cls.unit)) {
    const found = trait.exec(file.text);
    if (found)
      refuse(
        `the program asks that \`${cls.name}\` be plain data`,
        file.place({ start: found.index, end: found.index + found[0].length }),
      );
  }
}

/** A `goto` or a `case` may jump over a local only while its class needs no code to construct it. */
function checkNotJumpedOver(program: Program, cls: ClassInfo): void {
  for (const { decl, fn, storage } of variablesHolding(program, cls)) {
    const body = fn && storage === 'local' && !decl.init ? program.bodyOf(fn) : undefined;
    const scope = body?.ancestorsOf(decl).find(({ kind }) => kind === 'block' || kind === 'switch');
    if (!body || !scope) continue;
    const life = { start: decl.end, end: scope.end };
    const enters = (jump: Node): boolean =>
      jump.kind === 'goto' &&
      !contains(life, jump) &&
      body.nodes.some((label) => label.kind === 'label' && label.label === jump.label && contains(life, label));
    if (body.nodes.some(enters) || (scope.kind === 'switch' && scope.cases.some(({ start }) => start > decl.end)))
      refuse(`a jump passes over this \`${cls.name}\`, which must stay trivial to construct`, body.place(decl));
  }
}

/** The fields, globals and locals that are an object of the class, or an array of them. */
function variablesHolding(program: Program, cls: ClassInfo): Variable[] {
  const locals = program
    .bodiesMentioning(cls.name, cls.unit)
    .flatMap((body) => body.nodes.flatMap((node) => (node.kind === 'variable' ? (body.variableOf(node) ?? []) : [])));
  return [...program.classes.flatMap(({ fields }) => fields), ...program.globals, ...locals].filter(
    ({ type }) => heldIn(type) === cls,
  );
}

/** The tree leaves such keywords out, so the text is searched. */
function isDeclared({ unit, decl }: Variable, word: RegExp): boolean {
  const { text } = unit.file;
  const start = Math.max(...[';', '{', '}'].map((mark) => text.lastIndexOf(mark, decl.statement.start - 1))) + 1;
  return word.test(text.slice(start, decl.declarator.start));
}

/** The members of `struct { … };` count as those of the class around it. */
function isInAnonymousClass({ owner, decl }: Variable): boolean {
  return !!owner?.decl.members.some((member) => member.kind === 'class' && member.anonymous && contains(member, decl));
}
