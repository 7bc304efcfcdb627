import { expect, test } from 'vitest';
import { drawSteps, drawTrace } from '../../server/src/service/trace/svg';
import { tracesOf } from '../support/traces';

const HEAD = '#include <memory>\n#include <string>\n#include <vector>\n';
const traceOf = (code, rule) => tracesOf(HEAD + code).find((trace) => trace.rule === rule);
/** Each pointer that has an object, as `holder.name -> object (state)`. */
function arrowsIn({ objects, pointers }) {
  const labelOf = (id) => objects.find((each) => each.id === id).label;
  return pointers
    .filter(({ to }) => to)
    .map(
      ({ name, in: holder, to }) =>
        `${holder ? `${labelOf(holder)}.` : ''}${name} -> ${labelOf(to)} (${objects.find(({ id }) => id === to).state})`,
    );
}

const TWINS = 'struct Twin { std::shared_ptr<Twin> next, prev; };\n';
const LINKING = `int main() {
    auto one = std::make_shared<Twin>();
    auto two = std::make_shared<Twin>();
    int idle = 1 + 2;
    one->next = two;
    two->prev = one;
    return idle;
}`;

test('a cycle is told from the program, with counts, and without the steps that change nothing', () => {
  const { steps, example, fixed } = traceOf(TWINS + LINKING, 'shared-parent');
  expect(example).toBeUndefined();
  expect(steps.map(({ line }) => line).slice(0, 4)).toEqual([6, 7, 9, 10]);
  expect(steps.map(({ objects }) => objects.map(({ owners }) => owners))).toEqual([
    [1],
    [1, 1],
    [1, 2],
    [2, 2],
    [1, 1],
  ]);
  expect(arrowsIn(steps.at(-1))).toEqual(['Twin 1.next -> Twin 2 (leaked)', 'Twin 2.prev -> Twin 1 (leaked)']);
  expect(fixed.steps.at(-1).objects.map(({ state }) => state)).toEqual(['freed', 'freed']);
});

test('declarations alone get an example, which says that it is one', () => {
  const { steps, example } = traceOf(TWINS, 'shared-parent');
  expect(example).toContain('b->prev = a;');
  expect(steps.every(({ inExample, line }) => inExample && line === 4)).toBe(true);
  expect(arrowsIn(steps.at(-1))).toEqual(['Twin 1.next -> Twin 2 (leaked)', 'Twin 2.prev -> Twin 1 (leaked)']);
  expect(drawTrace({ steps, example })).toContain('made-up example');
});

test('an example fills an owner that nothing else does, to show a shallow copy', () => {
  const { steps } = traceOf(
    'struct Seed {};\nstruct Pod { Seed* seed = nullptr; ~Pod() { delete seed; } };',
    'shallow-copy',
  );
  expect(arrowsIn(steps.at(-1))).toEqual(
    expect.arrayContaining(['Pod a.seed -> Seed 1 (freed)', 'Pod b.seed -> Seed 1 (freed)']),
  );
  expect(steps.at(-1).message).toBe('This frees `Seed 1` a second time.');
});

test("an assignment to a parameter is shown beside the caller's pointer", () => {
  const { steps } = traceOf(
    `struct Peg {};
void point(Peg* from, Peg* to) { from = to; }
int main() { Peg left, right; Peg* mine = &left; point(mine, &right); return mine == &right; }`,
    'lost-assignment',
  );
  expect(arrowsIn(steps.at(-1))).toEqual(
    expect.arrayContaining(['mine -> Peg left (alive)', 'from -> Peg right (alive)']),
  );
});

test('another fault on the same path does not take the place of the finding', () => {
  const { steps } = traceOf(
    'struct Tag { Tag* next; int id; Tag(int id) : id(id) {} };\nint main() { Tag* tag = new Tag(1); tag = new Tag(2); return !tag->next; }',
    'uninitialized-pointer',
  );
  expect(steps.at(-1).message).toContain('garbage');
  expect(steps.at(-1).pointers).toContainEqual(expect.objectContaining({ name: 'next', unset: true }));
});

test('a view that is returned dangles from its local', () => {
  const { steps } = traceOf(
    'std::string_view motto() { std::string words = "so long"; return words; }',
    'escaping-local',
  );
  expect(arrowsIn(steps.at(-1))).toEqual(['result -> string words (freed)']);
});

const cornersOf = (svg) =>
  Object.fromEntries(
    [...svg.matchAll(/class="object \w+"><title>(.*?)<\/title><rect class="frame" x="(.*?)" y="(.*?)"/g)].map(
      ([, label, x, y]) => [label, [Number(x), Number(y)]],
    ),
  );

test('a list reads from left to right, and its objects keep their places', () => {
  const { steps } = traceOf(
    `struct Car { Car* next = nullptr; };
int main() { Car* head = new Car; head->next = new Car; head->next->next = new Car; }`,
    'leak',
  );
  const pictures = drawSteps(steps).map(cornersOf);
  const [one, two, three] = Object.values(pictures.at(-1));
  expect([one[0] < two[0], two[0] < three[0], one[1], two[1]]).toEqual([true, true, three[1], three[1]]);
  for (const picture of pictures) expect(pictures.at(-1)).toMatchObject(picture);
});

test('a tree reads from the top down', () => {
  const { steps } = traceOf(
    `struct Fork { Fork* left = nullptr; Fork* right = nullptr; };
int main() { Fork* root = new Fork; root->right = new Fork; root->left = new Fork; }`,
    'leak',
  );
  const { 'Fork 1': root, 'Fork 2': right, 'Fork 3': left } = cornersOf(drawSteps(steps).at(-1));
  expect([root[1] < left[1], left[1], left[0] < right[0]]).toEqual([true, right[1], true]);
});

test('markup in the code stays text in the picture', () => {
  const trace = traceOf(
    'struct Sign { std::string text; };\nint main() { new Sign{"<a>&</svg>"}; /* <script> */ Sign* sign = new Sign{"<b>"}; }',
    'leak',
  );
  expect(drawTrace(trace)).toContain('&lt;script&gt;');
  expect(drawTrace(trace)).not.toMatch(/<(?:a|b|script)>|<\/svg>./);
});
