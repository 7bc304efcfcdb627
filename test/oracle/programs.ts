/** Generates whole C++ programs, each right by construction or with one planted fault. */
import fc from 'fast-check';
import { FAULTS, placesFor, resolveMarks, type Fault } from './faults';
import { borrows } from './shapes/borrows';
import { composition } from './shapes/composition';
import { exercises } from './shapes/exercises';
import { graph } from './shapes/graph';
import { handlers } from './shapes/handlers';
import { hierarchy } from './shapes/hierarchy';
import { idioms } from './shapes/idioms';
import { list } from './shapes/list';
import { ring } from './shapes/ring';
import { searchTree } from './shapes/search-tree';
import { trie } from './shapes/trie';
import { Author, type Step } from './writing/author';
import { layOut, type Files } from './writing/layout';

/** Each writes a draft: declarations and a `main`, with placeholders for names and marks for faults. */
const SHAPES = {
  list,
  ring,
  'search-tree': searchTree,
  hierarchy,
  graph,
  composition,
  handlers,
  exercises,
  trie,
  idioms,
  borrows,
};
const SHAPE_WEIGHTS = {
  list: 5,
  ring: 1,
  'search-tree': 4,
  hierarchy: 3,
  graph: 2,
  composition: 4,
  handlers: 3,
  exercises: 3,
  trie: 1,
  idioms: 3,
  borrows: 4,
};
const RIGHT_SHARE = 0.4;
const DIALS = 64;

export interface Recipe {
  shape: keyof typeof SHAPES;
  fault?: Fault;
  dials: number[];
  steps: Step[];
}

export interface Program {
  /** Its place in its sample. */
  index: number;
  shape: string;
  fault?: Fault;
  files: Files;
  /** The same program without its fault. */
  twin: Files;
  /** Rules whose findings are no false alarm here. */
  tolerated: string[];
}

export function programOf({ shape, fault, dials, steps }: Recipe, index: number): Program {
  const author = new Author(dials, steps);
  const draft = SHAPES[shape](author);
  const twin = layOut(author, resolveMarks(draft));
  const tolerated = placesFor('tolerated', draft);
  if (!fault) return { index, shape, files: twin, twin, tolerated };
  const place = author.pick('place of the fault', placesFor(fault, draft));
  return { index, shape, fault, files: layOut(author, resolveMarks(draft, fault, place)), twin, tolerated };
}

function weighted<T>(entries: [T, number][]) {
  return fc.noShrink(fc.constantFrom(...entries.flatMap(([value, weight]) => Array<T>(weight).fill(value))));
}

function recipesWith(fault?: Fault): fc.Arbitrary<Recipe> {
  const number = fc.noShrink(fc.integer({ min: 1, max: 2 ** 30 }));
  return fc
    .record({
      shape: weighted(Object.entries(SHAPE_WEIGHTS) as [Recipe['shape'], number][]),
      fault: fc.constant(fault),
      steps: fc.array(fc.record({ action: number, detail: number }), { maxLength: 6, size: 'max' }),
      // A dial shrinks in one move, to the plainest option, since each try costs a build.
      dials: fc.array(fc.option(number, { nil: 0, freq: 50 }), { minLength: DIALS, maxLength: DIALS }),
    })
    .filter(
      ({ shape, dials, steps }) => !fault || placesFor(fault, SHAPES[shape](new Author(dials, steps))).length > 0,
    );
}

/** The usual mix of right and faulty programs, or only those with one kind of fault, or with `none`. */
export function recipes(only?: Fault | 'none'): fc.Arbitrary<Recipe> {
  if (only) return recipesWith(only === 'none' ? undefined : only);
  const kinds = Object.entries(FAULTS).map(([name, { weight }]): [Fault, number] => [name as Fault, weight]);
  const faulty = kinds.reduce((sum, [, weight]) => sum + weight, 0);
  const right = Math.round((faulty * RIGHT_SHARE) / (1 - RIGHT_SHARE));
  return weighted<Fault | undefined>([[undefined, right], ...kinds]).chain(recipesWith);
}

export interface Sample {
  seed: number;
  count: number;
  only?: Fault | 'none';
}

/** A longer sample of the same seed starts with the same programs. */
export function generate({ seed, count, only }: Sample) {
  return fc.sample(recipes(only), { seed, numRuns: count, unbiased: true }).map(programOf);
}
