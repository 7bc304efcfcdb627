/** What a caller can notice of a path through a function. */
import { decide } from './conditions';
import type { Event } from './events';
import type { Exit } from './explore';
import type { State } from './state';
import { isLocal, type Value } from './values';

/** The events of a path without those on its own variables, and on objects that it made and that are gone again. */
export function noticeable(state: State): Event[] {
  const events = state.events.filter(({ derived, action, value }) => {
    const { kind, input } = value.root;
    // What made a new object escape may be a local, which the caller knows nothing of.
    if (action.kind === 'escape' && kind === 'fresh' && !state.of(value).freed) return true;
    if (derived || action.kind === 'end' || isLocal(value) || kind === 'dead') return false;
    if (input || kind === 'fresh' || action.kind === 'free') return true;
    // What is stored in an object that the caller cannot name is out of its sight.
    return action.kind === 'write' && !!action.cell.holding && action.cell.value.kind !== 'constant';
  });
  const shown = new Set<Value>();
  for (const { action, value } of events) {
    if (action.kind !== 'write' || !action.cell.holding) continue;
    const stored = action.cell.value.root;
    if (value.root.kind !== 'fresh') shown.add(stored);
    else if (stored.kind !== 'constant' && stored.kind !== 'unset')
      for (const each of [value.root, stored]) shown.add(each);
  }
  const seen = new Set<unknown>();
  return events
    .flatMap((event) => misused(state, event))
    .filter(({ action, value }) => {
      const { freed, spoiled } = state.of(value.root);
      if (value.root.kind === 'fresh' && (freed || spoiled) && !shown.has(value.root) && !isReturned(state, value.root))
        return false;
      const once =
        action.kind === 'clobber' ? action.routine : action.kind === 'forget-globals' ? action.kind : undefined;
      if (action.kind === 'write' && value.root.kind !== 'fresh') seen.clear();
      return !once || (!seen.has(once) && !!seen.add(once));
    });
}

/** A fault of the function is not its caller's too, which loses track of what was leaked, or read after its free. */
function misused(state: State, event: Event): Event[] {
  const { action, value } = event;
  const { spoiled, freed } = state.of(value);
  const escape = { ...event, action: { kind: 'escape' } } as const;
  if (spoiled && action.kind === 'free' && value.input) return [escape, event];
  return spoiled && action.kind === 'allocate' && !freed ? [event, escape] : [event];
}

function isReturned(state: State, object: Value): boolean {
  return state.of(object).holders.some(isLocal);
}

export function verdictOf({ state, returned }: Exit): string {
  if (state.path.thrown) return 'throws';
  const value = returned && state.canonical(returned);
  if (!value) return '';
  if (value.kind === 'constant') return String(value.number);
  const { escaped, owner, holders, freed } = state.of(value);
  if (value.kind === 'fresh' && !escaped && !owner && !freed && holders.every(isLocal)) return 'new';
  return decide(state, '==', value, state.values.null) === false ? 'set' : '';
}
