/** Whether a program can tell when an object is destroyed. A fix may move that moment only where it cannot. */
import { functionDoes } from '../../library/functions';
import { containerMethodDoes, onlyLooks } from '../../library/methods';
import { isNonCopyable, typeIs } from '../../library/types';
import type { Body } from '../../model/body';
import type { ClassInfo, Fn, Unit } from '../../model/entities';
import type { Program } from '../../model/program';
import { describeType, isPointer, pointeeOf, type Type } from '../../model/types';
import { isSelfLink, targetOf } from '../../ownership/roles';
import { argumentsAt } from '../../ownership/uses/mentions';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { partsOf } from './runs';

/** `quiet` only frees memory. `unknown` involves a destructor that is out of view, or needs another object alive. */
export type Ending = 'quiet' | 'unknown' | 'visible';

/** The methods of containers that only look at elements or remove them. */

/** `unit` is where the type is used, which decides what a template's parameter may stand for. */
export function endOf(program: Program, type: Type, unit: Unit): Ending {
  return new Endings(program, unit).of(type);
}

/** As `endOf`, for all that dies with a node but the body of its own destructor and the nodes that it links to. */
export function endOfMembers(program: Program, node: ClassInfo): Ending {
  return new Endings(program, node.unit).ofMembers(node);
}

function worstOf(endings: readonly Ending[]): Ending {
  return endings.includes('visible') ? 'visible' : endings.includes('unknown') ? 'unknown' : 'quiet';
}

class Endings {
  private readonly seen = new Set<Fn | 'parameters'>();

  constructor(
    private readonly program: Program,
    private readonly unit: Unit,
  ) {}

  of(type: Type): Ending {
    const { classes, others, shared } = partsOf(this.program, type);
    return worstOf([
      ...classes.map(({ destructor }) => (destructor ? this.ofFunction(destructor) : 'quiet')),
      ...others.map((each) => this.ofLeaf(each)),
      ...shared.map((each) => (this.hasDeleter(each) ? 'visible' : 'quiet')),
    ]);
  }

  ofMembers(node: ClassInfo): Ending {
    if (node.destructor) this.seen.add(node.destructor);
    const body = node.destructor && this.program.bodyOf(node.destructor);
    const freed = body?.nodes.flatMap((each) => (each.kind === 'delete' ? this.ofNode(body, each) : [])) ?? [];
    return worstOf([this.of(node.type), ...freed]);
  }

  /** The type of a `shared_ptr` does not show its deleter. That is given where the pointer gets its object. */
  private hasDeleter(pointee: Type): boolean {
    const name = describeType({ ...pointee, const: false });
    const bodies = ['shared_ptr', 'reset'].flatMap((word) => this.program.bodiesMentioning(word, this.unit));
    return bodies.some((body) =>
      body.transfers.some(
        ({ type, site, value }) =>
          isPointer(type, 'shared') &&
          argumentsAt(site).length > 1 &&
          isPointer(body.typeOf(value), 'raw') &&
          describeType({ ...type.to, const: false }) === name,
      ),
    );
  }

  private ofLeaf(type: Type): Ending {
    if (type.kind === 'parameter' || type.kind === 'callable') return this.ofParameters();
    if (type.kind === 'library') return typeIs(type.name, 'text', 'view', 'sharing-base') ? 'quiet' : 'unknown';
    return type.kind === 'unknown' || (type.kind === 'pointer' && type.customDeleter) ? 'unknown' : 'quiet';
  }

  /** Templates are not instantiated, so a parameter may stand for any class in view. A closure may hold any, too. */
  private ofParameters(): Ending {
    const { program, unit } = this;
    if (this.seen.has('parameters')) return 'quiet';
    this.seen.add('parameters');
    const acting = program.classes.some(
      ({ unit: home, destructor }) =>
        destructor && program.canMeet(home, unit) && this.ofFunction(destructor) === 'visible',
    );
    return acting ? 'visible' : 'quiet';
  }

  private ofFunction(fn: Fn): Ending {
    if (this.seen.has(fn)) return 'quiet';
    this.seen.add(fn);
    const body = this.program.bodyOf(fn);
    if (!body) return fn.form === 'plain' ? 'unknown' : 'quiet';
    return body.broken ? 'unknown' : worstOf(body.nodes.map((node) => this.ofNode(body, node)));
  }

  private ofNode(body: Body, node: Node): Ending {
    const visibleIf = (acts: boolean): Ending => (acts ? 'visible' : 'quiet');
    switch (node.kind) {
      case 'member':
        return node.arrow && looksAtAnother(body, node.object) ? 'unknown' : 'quiet';
      case 'unary':
        return node.op === '*' && looksAtAnother(body, node.operand) ? 'unknown' : 'quiet';
      case 'binary':
        return visibleIf(node.op === '<<');
      case 'assign':
        return visibleIf(outlasts(body, node.target));
      case 'update':
        return visibleIf(outlasts(body, node.operand));
      case 'delete':
        return this.of(pointeeOf(body.typeOf(node.operand)));
      case 'call': {
        const target = body.callOf(node);
        if (target.kind === 'function') return this.ofFunction(target.fn);
        if (target.kind === 'library') return visibleIf(!functionDoes(target.name, 'free', 'move', 'exchange'));
        if (target.kind !== 'method') return 'visible';
        if (onlyLooks(target.name) && !(target.type.kind === 'library' && isNonCopyable(target.type.name)))
          return 'quiet';
        return visibleIf(!containerMethodDoes(target.name, 'erase', 'clear') || outlasts(body, target.receiver.object));
      }
      default:
        return 'quiet';
    }
  }
}

/** The pointer leads to an object that the dying one does not free, and that must therefore outlive it. */
function looksAtAnother(body: Body, pointer: Expr): boolean {
  const variable = body.variableOf(pointer);
  if (!variable || variable.fn || !isPointer(variable.type, 'raw') || isSelfLink(variable)) return false;
  // The holder of a list walks it with locals, and frees it through those.
  if (
    targetOf(variable)?.fields.some(isSelfLink) &&
    targetOf(variable) !== body.owner &&
    body.nodes.some(({ kind }) => kind === 'delete')
  )
    return false;
  return !body.nodes.some((node) => node.kind === 'delete' && body.variableOf(node.operand) === variable);
}

/** Whether a destructor that changes this changes more than its own object, its locals and the links of its nodes. */
function outlasts(body: Body, changed: Expr): boolean {
  const variable = body.variableOf(changed);
  if (variable?.storage === 'global' || (variable?.type.kind === 'reference' && variable.storage !== 'local'))
    return variable.storage !== 'parameter' || variable.valueType.kind !== 'pointer';
  if (changed.kind === 'name') return variable?.type.kind === 'reference' && variable.valueType.kind !== 'pointer';
  if (changed.kind === 'member' && changed.object.kind === 'this') return false;
  if (variable) return !isSelfLink(variable);
  return body.typeOf(changed).kind !== 'pointer' && body.typeOf(changed).kind !== 'container';
}
