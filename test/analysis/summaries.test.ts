import { expect, test } from 'vitest';
import { eventsOf } from '../../server/src/analysis/events';
import { analyze } from '../support/project';

const CODE = `
struct Node { int key; Node* next; };
Node* make(int key) { return new Node{key, nullptr}; }
bool push(Node*& head, int key) {
  if (key < 0) return false;
  Node* node = make(key);
  node->next = head;
  head = node;
  return true;
}
void drop(Node* node) { delete node; }
int late() {
  Node* head = nullptr;
  push(head, 1);
  drop(head);
  return head->key;
}`;

function open() {
  const { program, ownership } = analyze(CODE);
  return { analyzer: ownership.analyzer, fn: (name) => program.functions.find((each) => each.name === name) };
}

test('a summary has a case for each way that a caller can tell', () => {
  const { analyzer, fn } = open();
  const cases = analyzer.summaryOf(fn('push')).cases;
  expect(cases.map(({ verdict, effects }) => [verdict, effects.some(({ kind }) => kind === 'allocate')])).toEqual([
    ['0', false],
    ['1', true],
  ]);
});

test('a summary is plain data, and the same whichever function is asked for first', () => {
  const [one, other] = [open(), open()];
  other.analyzer.faultsOf(other.fn('late'));
  const summary = one.analyzer.summaryOf(one.fn('push'));
  expect(JSON.parse(JSON.stringify(summary))).toEqual(summary);
  expect(other.analyzer.summaryOf(other.fn('push'))).toEqual(summary);
});

test('a summary lists what it looked up', () => {
  const { analyzer, fn } = open();
  const { lookups } = analyzer.summaryOf(fn('push'));
  expect(lookups.some((id) => id.includes('make'))).toBe(true);
  expect(lookups.some((id) => id.includes('drop'))).toBe(false);
});

test('a fault that needs something of a caller stays latent until one supplies it', () => {
  const { analyzer, fn } = open();
  expect(analyzer.faultsOf(fn('drop'))).toEqual([]);
  expect(analyzer.faultsOf(fn('late')).map(({ kind, certainty }) => [kind, certainty])).toEqual([
    ['use-after-free', 'certain'],
  ]);
});

test("a fault's witness has the steps that lead to it, in order", () => {
  const { analyzer, fn } = open();
  const [{ witness, value }] = analyzer.faultsOf(fn('late'));
  const own = eventsOf(witness).filter((event) => event.value === value && event.action.kind !== 'zero');
  expect(own.map(({ action, step }) => `${action.kind} ${step.body.text(step.node)}`)).toEqual([
    'allocate push(head, 1)',
    'free drop(head)',
  ]);
});
