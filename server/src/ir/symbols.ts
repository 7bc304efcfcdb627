/** Names for the things that a summary refers to, which stay the same when code moves within its file. */
import type { Body } from '../model/body';
import type { ClassInfo, Fn, Unit, Variable } from '../model/entities';
import type { Program } from '../model/program';
import type { Type } from '../model/types';
import type { Step } from './step';

type Entity = Fn | Variable | ClassInfo;

export class Symbols {
  private readonly ids = new Map<object, string>();
  private readonly things = new Map<string, unknown>();
  private readonly ordinals = new Map<Unit, Map<Entity, number>>();

  constructor(private readonly program: Program) {}

  /** What an id of this table stands for. The caller knows which kind of thing it asked for. */
  resolve<T>(id: string): T {
    return (id.includes('\t') ? this.resolveStep(id) : this.things.get(id)) as T;
  }

  register(id: string, thing: unknown): string {
    this.things.set(id, thing);
    return id;
  }

  ofEntity(entity: Entity): string {
    return this.ids.get(entity) ?? this.remember(entity, this.describe(entity));
  }

  ofBody(body: Body): string {
    const known = this.ids.get(body);
    if (known) return known;
    const owner = body.fn ?? body.program.declarer.variables.get(body.decl as Variable['decl'])!;
    return this.remember(body, `{${this.ofEntity(owner)}}`);
  }

  /** A step is named by its place within its body, and so by nothing outside that. */
  ofStep({ body, node, atEnd, inner }: Step): string {
    const { start } = body.decl;
    const own = `${this.ofBody(body)}\t${node.start - start}\t${node.end - start}\t${node.kind}\t${atEnd ? 'end' : ''}`;
    return inner ? `${own}\n${this.ofStep(inner)}` : own;
  }

  ofType(type: Type): string {
    return this.ids.get(type) ?? this.remember(type, this.spell(type));
  }

  private resolveStep(id: string): Step | undefined {
    return id.split('\n').reduceRight<Step | undefined>((inner, line) => {
      const [name, from, to, kind, atEnd] = line.split('\t');
      const body = this.resolve<Body>(name!);
      const [start, end] = [from, to].map((offset) => body.decl.start + Number(offset));
      const node = body.nodes.find((each) => each.start === start && each.end === end && each.kind === kind)!;
      return { body, node, inner, atEnd: !!atEnd || undefined };
    }, undefined);
  }

  private remember(thing: object, id: string): string {
    this.ids.set(thing, id);
    return this.register(id, thing);
  }

  private describe(entity: Entity): string {
    if (entity.kind === 'variable' && entity.parent) {
      const { parent, name, storage, decl } = entity;
      const offset = parent.kind === 'function' ? `@${decl.start - parent.site.decl.start}` : '';
      return `${this.ofEntity(parent)}.${name}${storage === 'return' ? '()' : offset}`;
    }
    const unit = entity.kind === 'function' ? entity.site.context.unit : entity.unit;
    return `${unit.file.path}#${nameOf(entity)}#${this.ordinalsIn(unit).get(entity) ?? `@${entity.place.start}`}`;
  }

  /** Tells overloads and other namesakes of one file apart. */
  private ordinalsIn(unit: Unit): Map<Entity, number> {
    let ordinals = this.ordinals.get(unit);
    if (!ordinals) {
      this.ordinals.set(unit, (ordinals = new Map<Entity, number>()));
      const { classes, functions, globals } = this.program.declaredIn(unit);
      const counts = new Map<string, number>();
      for (const entity of [...classes, ...functions, ...globals]) {
        const count = counts.get(nameOf(entity)) ?? 0;
        ordinals.set(entity, count);
        counts.set(nameOf(entity), count + 1);
      }
    }
    return ordinals;
  }

  private spell(type: Type): string {
    const applied = (name: string, args: readonly Type[]): string =>
      `${name}<${args.map((each) => this.ofType(each)).join()}>`;
    switch (type.kind) {
      case 'class':
        return applied(this.ofEntity(type.cls), type.args);
      case 'pointer': {
        const traits = [type.holding, type.template, type.array && 'array', type.customDeleter && 'deleter'];
        return applied(traits.filter(Boolean).join(' '), [type.to]);
      }
      case 'reference':
        return applied(type.wrapper ? 'wrapper' : 'reference', [type.to]);
      case 'container':
        return applied(`${type.shape} ${type.name}`, [type.element]);
      case 'iterator':
        return applied('iterator', [type.element]);
      case 'pair':
        return applied(type.form ?? 'pair', [type.first, type.second]);
      default:
        return 'name' in type ? `${type.kind} ${type.name}` : type.kind;
    }
  }
}

function nameOf(entity: Entity): string {
  return entity.kind === 'class' ? entity.name : entity.displayName;
}
