import { expect, test } from 'vitest';
import { Geometry } from '../../server/src/service/trace/geometry';
import { harmedIn } from '../../server/src/service/trace/model';
import { symptomsOf } from '../../server/src/service/trace/symptoms';
import { generate } from '../oracle/programs';
import { tracesOf } from '../support/traces';

const SAMPLE = { seed: Number(process.env.OWNLINT_SEED ?? 16), count: Number(process.env.OWNLINT_ROUNDS ?? 100) };

function expectConsistent({ objects, pointers, message }) {
  const ids = objects.map(({ id }) => id);
  expect(new Set([...ids, ...pointers.map(({ id }) => id)]).size).toBe(objects.length + pointers.length);
  for (const { in: holder, to } of pointers) expect([null, ...ids]).toEqual(expect.arrayContaining([holder, to]));
  for (const { id, owners = 0 } of objects)
    expect(pointers.filter(({ to, role }) => to === id && role === 'shared')).toHaveLength(owners);
  expect(message).toMatch(/\.$/);
}

/** A loss shows a leaked object, and a misuse a pointer that should not be. Some statements are faults in themselves. */
function showsFault({ rule, steps }) {
  const last = steps.at(-1);
  const owners = (id) => last.pointers.filter(({ to, role }) => to === id && /owning|shared/.test(role));
  const symptoms = symptomsOf(rule);
  if (symptoms.includes('leak') && rule !== 'non-virtual-destructor')
    return last.objects.some(({ state }) => state === 'leaked');
  if (symptoms.includes('unset-read')) return last.pointers.some(({ unset }) => unset);
  if (symptoms.includes('use-after-move')) return last.pointers.some(({ to }) => to === null);
  if (!symptoms.includes('use-after-free') || rule === 'bad-delete') return last.objects.length > 0;
  return harmedIn(last).length > 0 || last.objects.some(({ id, state }) => state === 'freed' || owners(id).length > 1);
}

function expectNoOverlap(steps) {
  const boxes = [...new Geometry(steps).boxes.values()];
  const meet = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  expect(boxes.filter((one) => boxes.some((other) => other !== one && meet(one, other)))).toEqual([]);
}

test.each(generate(SAMPLE).filter(({ fault }) => fault))(
  'the traces of program $index are consistent, and end in the fault',
  ({ files }) => {
    for (const trace of tracesOf(files)) {
      for (const steps of [trace.steps, trace.fixed?.steps ?? []]) {
        steps.forEach(expectConsistent);
        expectNoOverlap(steps);
      }
      expect(showsFault(trace), `${trace.rule}: ${trace.steps.at(-1).message}`).toBe(true);
    }
  },
);
