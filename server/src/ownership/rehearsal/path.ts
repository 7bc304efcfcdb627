/**
 * Rehearses a function: runs one path of it and of its callees on a model heap. The flow analysis sums callees up
 * and so loses which object holds which, and that is all that a loop of owners consists of.
 */
import type { Step } from '../../ir/step';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import type { ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { Choices } from './choices';
import { Heap, Thing, type Link, type Slot } from './heap';
import { execute } from './statements';

const MAX_PATHS = 24;
/** So many paths in a row may take no new branch. */
const MAX_IDLE_PATHS = 4;
const MAX_STEPS = 3000;
/** `main` gets more, since its path is what the program really does. */
const MAX_STEPS_OF_MAIN = 30000;

/** Is told of each link that a path reads, and of each object whose member it uses. */
export interface Watcher {
  onRead(frame: Frame, link: Link, node: Node): void;
  onUse(frame: Frame, thing: Thing, node: Node): void;
}

export class Path {
  readonly heap = new Heap();
  readonly globals = new Thing();
  readonly strings = new Map<string, Thing>();
  /** Fields that were emptied in a loop whose rounds were guessed at, so the program may empty more of them. */
  readonly partlyEmptied = new Set<Variable>();
  /** It ended in a `throw`, an `exit` or code that did not parse. */
  abandoned = false;
  /** What outlives the call: its object, its arguments and its result. */
  readonly lasting = [this.globals];

  constructor(
    readonly choices: Choices,
    public stepsLeft: number,
    readonly watcher: Watcher | undefined,
  ) {}
}

/** One running function or lambda. */
export class Frame {
  readonly locals = new Thing(true);
  /** References and captures, which name a slot that lies elsewhere. */
  readonly names = new Map<Variable, Slot>();
  /** What the calls of the running statement returned. */
  temporaries: Thing[] = [];
  readonly visited = new Set<Node>();
  result: Slot | undefined;
  readonly depth: number;

  constructor(
    readonly path: Path,
    readonly body: Body,
    readonly self: Thing,
    readonly caller?: { readonly frame: Frame; readonly node: Node },
  ) {
    this.depth = caller ? caller.frame.depth + 1 : 0;
  }

  /** The node, inside the calls that led to it. */
  step(node: Node, inner?: Step): Step {
    const step = { body: this.body, node, inner };
    return this.caller ? this.caller.frame.step(this.caller.node, step) : step;
  }
}

/** A few paths through the body, or through one lambda in it, on which nothing is known of the arguments. */
export function rehearse(body: Body, lambda?: ExprOf<'lambda'>, watcher?: Watcher): Path[] {
  const steps = isMain(body) && !lambda ? MAX_STEPS_OF_MAIN : MAX_STEPS;
  return pathsThrough(body, lambda ? [lambda.body] : body.roots, steps, watcher);
}

/** A few paths through some statements alone, on which nothing is known of the variables. */
export function rehearsePassage(body: Body, statements: readonly Node[]): Path[] {
  return pathsThrough(body, statements, MAX_STEPS, undefined);
}

function pathsThrough(body: Body, roots: readonly Node[], steps: number, watcher: Watcher | undefined): Path[] {
  const choices = new Choices();
  const paths: Path[] = [];
  for (let count = 1, idle = 0; count <= MAX_PATHS && !body.broken; count++) {
    choices.startPath();
    const path = new Path(choices, steps, watcher);
    const frame = new Frame(path, body, new Thing());
    for (const root of roots) if (execute(frame, root)) break;
    path.lasting.push(frame.self, frame.locals, ...(frame.result ? [path.heap.read(frame.result)] : []));
    choices.endPath(path.abandoned ? 0 : frame.visited.size);
    if (!path.abandoned) paths.push(path);
    idle = choices.novel > 0 ? 0 : idle + 1;
    if (choices.made === 0 || idle >= MAX_IDLE_PATHS) break;
  }
  return paths;
}

export function isMain({ fn }: Body): boolean {
  return fn?.name === 'main' && !fn.owner;
}
