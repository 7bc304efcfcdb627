/** Questions about the path that shows a fault, answered by going through its events again. */
import type { Step } from '../ir/step';
import type { ClassInfo } from '../model/entities';
import { eventsOf } from './events';
import type { Fault } from './faults';
import { liesIn, type Value } from './values';

export interface Copy {
  readonly cls: ClassInfo;
  readonly step: Step;
}

/** The implicit copies on the way whose original was the faulty object, or led to it at the time. */
export function copiesBehind({ witness, value }: Pick<Fault, 'witness' | 'value'>): Copy[] {
  const events = eventsOf(witness);
  if (!events.some(({ action }) => action.kind === 'copy')) return [];
  const memory = new Map<Value, Value>();
  const copies: Copy[] = [];
  for (const { action, value: subject, step } of events) {
    if (action.kind === 'write') memory.set(subject, action.cell.value);
    else if (action.kind === 'free' && subject === value) break;
    else if (action.kind === 'copy' && action.type.kind === 'class' && leadsTo(memory, subject, value))
      copies.push({ cls: action.type.cls, step });
  }
  return copies;
}

function leadsTo(memory: ReadonlyMap<Value, Value>, start: Value, object: Value): boolean {
  const holders = new Set([object]);
  for (const each of holders) {
    if (liesIn(each, start) || each === start.root) return true;
    if (each.root.kind === 'content') holders.add(each.root.base!);
    for (const [address, held] of memory) if (held.root === each.root) holders.add(address);
  }
  return false;
}
