/** Statements that give an object its own copy of what another object's field owns. */
import type { CopyKind } from '../../model/classes';
import { allFieldsOf, isCopyable, isOrDerivesFrom, isVirtual, specialMember } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import { classOf, describeType, type Type } from '../../model/types';
import { destroyedFields } from '../../ownership/classes/destruction';
import { depthOf } from '../../ownership/classes/reach';
import type { Ownership } from '../../ownership/ownership';
import { isSelfLink, targetOf } from '../../ownership/roles';
import { refuse } from '../../edit/plan';
import { isBackLink } from './back-links';
import { countingLoop, forEachLink, helperName } from './dispose-code';
import { lengthFor } from './lengths';
import { readLink, writeLink } from './links';
import type { Owned } from './owned-fields';
import { copyArray } from './plain-copies';
import type { Elements, Nodes, Shape } from './shapes';
import { block, type Writer } from './writer';

/** The classes whose copies run when a value of this type is copied by the compiler's own operations. */
export function valuePartsOf(whole: Type): ClassInfo[] {
  const classes = new Set<ClassInfo>();
  const add = (type: Type): void => {
    if (type.kind === 'container') add(type.element);
    if (type.kind === 'pair') [type.first, type.second].forEach(add);
    if (type.kind !== 'class' || classes.has(type.cls)) return;
    classes.add(type.cls);
    for (const part of [...type.cls.bases, ...type.cls.fields]) add(part.type);
  };
  add(whole);
  return [...classes];
}

export class CopyCode {
  constructor(
    private readonly writer: Writer,
    private readonly ownership: Ownership,
    private readonly owned: Owned,
    /** The name of the object that is copied. */
    private readonly source: string,
    /** Called with each class whose own copy the statements rely on. */
    private readonly mendPart: (cls: ClassInfo) => void,
  ) {
    writer.requireComplete(owned.field);
  }

  /** What the field is initialised with, and the statements that must follow. */
  get parts(): { initial: string; lines: string[] } {
    const { field, shape } = this.owned;
    const from = `${this.source}.${field.name}`;
    const value = this.expression(shape, from);
    if (value) return { initial: value, lines: [] };
    const initial = shape.kind === 'container' ? from : shape.kind === 'slots' ? '' : this.writer.null;
    return { initial, lines: this.statements(shape, field.name, shape.kind === 'container' ? field.name : from, 0) };
  }

  private expression(shape: Shape, from: string): string | undefined {
    if (shape.kind === 'tree') return `${this.treeCopier(shape)}(${from})`;
    return shape.kind === 'object' ? `${from} ? ${this.duplicate(shape, from)} : ${this.writer.null}` : undefined;
  }

  /** `to` is null beforehand, or holds the same pointer as `from`. */
  private statements(shape: Shape, to: string, from: string, level: number): string[] {
    const { writer } = this;
    const { field } = this.owned;
    switch (shape.kind) {
      case 'object':
      case 'tree':
        return [`${to} = ${this.expression(shape, from)!};`];
      case 'array':
        if (to === from) refuse(`the arrays in \`${field.name}\` cannot be copied`, field.place);
        return block(`if (${from})`, this.array(shape, to, from, level));
      case 'slots':
        return this.elements(shape.elements, to, from, level);
      case 'list':
        return this.list(shape, to, from);
      case 'container': {
        if (shape.set || !writer.modern || to !== from)
          refuse(`the elements of \`${field.name}\` cannot be copied`, field.place);
        const item = writer.name(level > 0 ? `item${level}` : 'item');
        const slot = item + shape.access;
        return block(`for (auto& ${item} : ${to})`, this.statements(shape.element, slot, slot, level + 1));
      }
      case 'malloc':
        return refuse(`\`${field.name}\` comes from \`malloc\`, and its size is not known`, field.place);
    }
  }

  private array(shape: Shape & { kind: 'array' }, to: string, from: string, level: number): string[] {
    const { writer } = this;
    const { field } = this.owned;
    if (field.type.kind === 'pointer' && field.type.to.const)
      refuse(`the elements of \`${field.name}\` are const`, field.place);
    if (!shape.length && shape.string)
      return [`${to} = new char[strlen(${from}) + 1];`, `strcpy(${to}, ${from});`].map((line) =>
        line.replace(/str(?:len|cpy)/, (name) => writer.std(name, 'cstring')),
      );
    const length = lengthFor(
      shape.length ?? refuse(`\`${writer.cls.name}\` does not keep the length of \`${field.name}\``, field.place),
      `${this.source}.`,
    );
    const zeroed = shape.name.endsWith('*') ? '()' : '';
    const allocation = `${to} = new ${shape.name}[${length}]${zeroed};`;
    if (shape.elements) return [allocation, ...this.elements(shape.elements, to, from, level)];
    this.checkCopyable(shape.type, 'copy-assignment');
    return [allocation, ...copyArray(writer, to, from, length, level)];
  }

  private elements({ shape, count }: Elements, to: string, from: string, level: number): string[] {
    const [index, head] = countingLoop(this.writer, lengthFor(count, `${this.source}.`), level);
    return block(head, this.statements(shape, `${to}[${index}]`, `${from}[${index}]`, level + 1));
  }

  private list(shape: Nodes, to: string, source: string): string[] {
    const { writer } = this;
    const [from, last, node] = ['from', 'last', 'node'].map((word) => writer.name(word)) as [string, string, string];
    const { program } = writer;
    const next = shape.links[0]!;
    return block(
      `for (${shape.name} *${from} = ${source}, *${last} = ${writer.null}; ${from}; ${from} = ${readLink(program, next, from)})`,
      [
        `${shape.name}* ${node} = new ${shape.name}(*${from});`,
        ...this.backLinksOf(shape).map((back) => writeLink(program, back, node, last)),
        `if (${last}) ${writeLink(program, next, last, node)}`,
        `else ${to} = ${node};`,
        ...this.owned.cursors.map(({ name }) => `if (${from} == ${this.source}.${name}) ${name} = ${node};`),
        `${last} = ${node};`,
      ],
    );
  }

  private treeCopier(shape: Nodes): string {
    const { writer } = this;
    const name = helperName(writer, 'copy', this.owned.field);
    const backs = this.backLinksOf(shape);
    const copyLink = (slot: string, store: (value: string) => string): string[] => [
      store(`${name}(${slot})`),
      ...backs.map((back) => `if (${slot}) ${writeLink(writer.program, back, slot, 'node')}`),
    ];
    const lines = [
      `if (!from) return ${writer.null};`,
      `${shape.name}* node = new ${shape.name}(*from);`,
      ...forEachLink(writer, shape, 'node', copyLink),
      'return node;',
    ];
    writer.addAfter(this.owned.field, block(`static ${shape.name}* ${name}(const ${shape.name}* from)`, lines));
    return name;
  }

  /** A node is copied whole and then relinked, so its own copy must be the plain one. */
  private backLinksOf({ node, type, links, others }: Nodes): readonly Variable[] {
    const written = specialMember(node, 'copy-constructor');
    if (written && written.form !== 'default')
      refuse(`\`${node.name}\` has a copy constructor of its own`, written.place);
    if (destroyedFields(this.ownership, node).some(({ field }) => isSelfLink(field)))
      refuse(`\`${node.name}\` frees some of its links itself`, node.place);
    this.checkCopyable(type, 'copy-constructor');
    const stray = others.find((each, index) => index > 0 || !isBackLink(this.ownership, each, links));
    if (stray) refuse(`\`${stray.displayName}\` would still point into the original`, stray.place);
    return others;
  }

  private duplicate({ name, type, made }: Shape & { kind: 'object' }, from: string): string {
    const cls = classOf(type);
    const mixed = cls && (made.some((each) => each !== cls) || cls.methods.some(isVirtual));
    if (cls && mixed && (this.ownership.program.derivedFrom(cls).length > 0 || made.length === 0)) {
      const clone = cls.methods.find(
        (method) =>
          /^(?:clone|copy)$/i.test(method.name) &&
          isVirtual(method) &&
          method.parameters.length === 0 &&
          depthOf(method.result.type) === 1,
      );
      if (!clone)
        refuse(`the object may be of a class derived from \`${cls.name}\`, which has no \`clone()\``, cls.place);
      return `${from}->${clone.name}()`;
    }
    const linked =
      cls !== this.writer.cls &&
      cls?.fields.find(
        (each) => isSelfLink(each) && !destroyedFields(this.ownership, cls).some(({ field }) => field === each),
      );
    if (linked && depthOf(linked.type) > 0)
      refuse(`\`${linked.displayName}\` would still point into the original`, linked.place);
    if (cls !== this.writer.cls) this.checkCopyable(type, 'copy-constructor');
    return `new ${name}(*${from})`;
  }

  private checkCopyable(type: Type, kind: CopyKind): void {
    const { writer } = this;
    const cls = classOf(type);
    const place = cls?.place ?? this.owned.field.place;
    const copyable = isCopyable(type, kind);
    if (!copyable)
      refuse(`\`${describeType(type)}\` ${copyable === false ? 'cannot' : 'is not known to'} be copied`, place);
    if (!cls) return;
    valuePartsOf(type).forEach(this.mendPart);
    const back = allFieldsOf(cls).find((each) => {
      const target = depthOf(each.type) > 0 || each.type.kind === 'reference' ? targetOf(each) : undefined;
      return !!target && isOrDerivesFrom(writer.cls, target);
    });
    if (back) refuse(`\`${back.displayName}\` would still point at the original`, back.place);
  }
}
