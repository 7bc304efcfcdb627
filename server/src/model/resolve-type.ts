/** Turns a type as written into the type that it means. */
import { LIBRARY_NAMESPACES } from '../library/types';
import { lastPart, type Expr, type Name, type TypeRef } from '../syntax/ast';
import { bindingsFor } from './classes';
import type { Context, Entity } from './entities';
import { libraryMemberType, libraryType, smartPointer, type CustomPointers } from './library-types';
import type { Lookup } from './lookup';
import { bind, CALLABLE, INT, substitute, UNKNOWN, withoutReference, type Type } from './types';

/** What `auto` and `decltype` stand for, where the caller knows. */
export interface Deduction {
  readonly auto?: Type;
  readonly typeOf?: (expr: Expr) => Type;
}

export class TypeLookup {
  private readonly aliases = new Map<Entity, Type>();
  private readonly pointers: readonly [string, CustomPointers[string]][];

  constructor(
    private readonly lookup: Lookup,
    pointers: CustomPointers,
  ) {
    this.pointers = Object.entries(pointers);
  }

  resolve(ref: TypeRef, context: Context, deduction: Deduction = {}): Type {
    const type = this.unqualified(ref, context, deduction);
    return ref.const ? { ...type, const: true } : type;
  }

  /** The type that a name denotes, or nothing if it denotes no known type. */
  named(name: Name, context: Context): Type | undefined {
    const last = lastPart(name);
    const args = last.args?.map((arg) => this.resolve(arg, context)) ?? [];
    const custom = this.customPointer(name);
    if (custom && last.args) return smartPointer(last.text, custom, args.slice(0, 1));
    // These containers link the objects that they are given, where their namesakes would copy them.
    if (name.parts.at(-2)?.text === 'intrusive' && libraryType(last.text, args)) return undefined;
    const qualifier = name.parts.length > 1 ? this.qualifierType(name, context) : undefined;
    if (qualifier && qualifier.kind !== 'class') return libraryMemberType(qualifier, last.text);
    const known =
      name.parts.length > 1 && LIBRARY_NAMESPACES.has(name.parts[0]!.text) ? libraryType(last.text, args) : undefined;
    const entity = known ? undefined : this.lookup.find(name, context, true)[0];
    if (!entity) return known ?? libraryType(last.text, args);
    const type = this.entityType(entity, args);
    const holder =
      entity.kind === 'alias' ? entity.context.scope.cls : entity.kind === 'class' ? entity.outer : undefined;
    return type && qualifier && holder ? substitute(type, bindingsFor(qualifier, holder)) : type;
  }

  aliased(alias: Entity & { kind: 'alias' }): Type {
    if (!this.aliases.has(alias)) {
      this.aliases.set(alias, UNKNOWN);
      this.aliases.set(alias, this.resolve(alias.decl.type, alias.context));
    }
    return this.aliases.get(alias)!;
  }

  private unqualified(ref: TypeRef, context: Context, deduction: Deduction): Type {
    switch (ref.kind) {
      case 'named':
        return this.named(ref.name, context) ?? { kind: 'unknown', name: lastPart(ref.name).text };
      case 'builtin':
        return ref.text === 'nullptr_t' ? { kind: 'null' } : { kind: 'builtin', name: ref.text };
      case 'auto':
        return deduction.auto ?? UNKNOWN;
      case 'decltype':
        return deduction.typeOf?.(ref.operand) ?? UNKNOWN;
      case 'pointer': {
        // In `auto* p = q`, it is the pointee that `auto` stands for.
        const auto = deduction.auto?.kind === 'pointer' ? deduction.auto.to : UNKNOWN;
        return { kind: 'pointer', holding: 'raw', to: this.resolve(ref.to, context, { ...deduction, auto }) };
      }
      case 'reference':
        return {
          kind: 'reference',
          to: withoutReference(this.resolve(ref.to, context, deduction)),
          rvalue: ref.rvalue && ref.to.kind !== 'auto',
        };
      case 'array':
        return { kind: 'container', shape: 'array', name: '', element: this.resolve(ref.to, context, deduction) };
      case 'function':
        return ref.result ? { kind: 'callable', result: this.resolve(ref.result, context) } : CALLABLE;
      default:
        return UNKNOWN;
    }
  }

  private customPointer(name: Name): CustomPointers[string] | undefined {
    if (this.pointers.length === 0) return undefined;
    const written = name.parts.map(({ text }) => text).join('::');
    return this.pointers.find(([key]) => `::${key}`.endsWith(`::${written}`) || written.endsWith(`::${key}`))?.[1];
  }

  private qualifierType(name: Name, context: Context): Type | undefined {
    const qualifier = { parts: name.parts.slice(0, -1), global: name.global, start: name.start, end: name.end };
    return LIBRARY_NAMESPACES.has(lastPart(qualifier).text) ? undefined : this.named(qualifier, context);
  }

  private entityType(entity: Entity, args: readonly Type[]): Type | undefined {
    switch (entity.kind) {
      case 'class': {
        if (!entity.decl.body) return libraryType(entity.name, args) ?? { kind: 'unknown', name: entity.name };
        if (args.length === 0 || lastPart(entity.decl.name).args) return entity.type;
        const own = entity.templateParameters.slice(entity.inheritedParameterCount);
        return substitute(entity.type, bind(own, args));
      }
      case 'alias':
        return substitute(this.aliased(entity), bind(entity.decl.templateParameters, args));
      case 'template-parameter':
        return { kind: 'parameter', name: entity.name };
      case 'enum':
        return INT;
      default:
        return undefined;
    }
  }
}
