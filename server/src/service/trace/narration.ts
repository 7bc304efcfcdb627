/** One plain sentence for a step, from what changed in memory. */
import type { Problem } from '../../analysis/faults';
import type { Memory, TraceObject, TracePointer } from './model';

const MAX_CLAUSES = 3;

export function narrate(before: Memory, after: Memory): string {
  const old = new Map(before.objects.map((object) => [object.id, object]));
  const labelOf = (id: string): string => `\`${(after.objects.find((each) => each.id === id) ?? old.get(id))!.label}\``;
  const nameOf = ({ name, in: holder }: TracePointer): string => `\`${name}\`${holder ? ` in ${labelOf(holder)}` : ''}`;
  const turned = (state: TraceObject['state'], heap: boolean): TraceObject[] =>
    after.objects.filter(
      (each) => each.state === state && old.get(each.id)?.state !== state && (each.storage === 'heap') === heap,
    );
  const told = (objects: readonly TraceObject[], one: string, many: string): string[] =>
    objects.length > 0 ? [`${listOf(objects.map(({ id }) => labelOf(id)))} ${objects.length > 1 ? many : one}`] : [];
  const made = after.objects.filter(
    ({ id, state, label }) => !old.has(id) && state === 'alive' && !label.startsWith('this '),
  );
  const moved = after.pointers.filter(({ id, to, unset }) => {
    const was = before.pointers.find((each) => each.id === id);
    return id !== 'this' && (was ? was.to !== to : to !== null || unset);
  });
  const ended = before.pointers.filter(
    ({ id, in: holder }) => !holder && id !== 'this' && !after.pointers.some((each) => each.id === id),
  );
  const pointing = (pointer: TracePointer): string => {
    if (!pointer.to) return `${nameOf(pointer)} ${pointer.unset ? 'is left without a value' : 'becomes null'}`;
    const verb = { owning: 'owns', shared: 'shares', observing: 'points to', unknown: 'points to' }[pointer.role];
    return `${nameOf(pointer)} ${verb} ${made.length === 1 && made[0]!.id === pointer.to ? 'it' : labelOf(pointer.to)}`;
  };
  const gone = before.objects.filter(
    ({ id, storage }) => storage === 'local' && !after.objects.some((each) => each.id === id),
  );
  const scope = [...ended.map(nameOf), ...[...gone, ...turned('freed', false)].map(({ id }) => labelOf(id))];
  const clauses = [
    ...told(made, 'is made', 'are made'),
    ...moved.map(pointing),
    ...(scope.length > 0 ? [`${listOf(scope)} ${scope.length > 1 ? 'go' : 'goes'} out of scope`] : []),
  ];
  const outcomes = [
    ...told(turned('freed', true), 'is freed', 'are freed'),
    ...told(turned('leaked', true), 'is out of reach', 'are out of reach'),
  ];
  return sentence([...clauses.slice(0, MAX_CLAUSES - outcomes.length), ...outcomes]) ?? 'No pointer changes.';
}

/** What goes wrong in the last step. `object` is the one that the problem is about. */
export function narrateProblem(
  { kind }: Problem,
  object: TraceObject | undefined,
  { objects }: Memory,
): string | undefined {
  const leaked = objects.filter(({ state }) => state === 'leaked').map(({ label }) => `\`${label}\``);
  if (kind === 'cycle' && leaked.length > 0)
    return `No variable leads to ${listOf(leaked)} any more, but ${leaked.length > 1 ? 'they own one another, so none is' : 'it owns itself, so it is not'} ever freed.`;
  if (kind === 'leak' && leaked.length > 0)
    return `Nothing leads to ${listOf(leaked)} any more, so ${leaked.length > 1 ? 'they' : 'it'} can never be freed.`;
  if (!object) return undefined;
  const label = `\`${object.label}\``;
  if (kind === 'use-after-free')
    return `This uses ${label}, which ${object.storage === 'heap' ? 'has been freed' : 'no longer exists'}.`;
  if (kind === 'double-free') return `This frees ${label} a second time.`;
  if (kind === 'second-owner' && object.state === 'freed')
    return `This gives ${label} a second owner, although the first has freed it.`;
  if (kind === 'second-owner') return `This gives ${label} a second owner, and each will free it.`;
  return kind === 'free-of-owned' ? `This frees ${label}, which its smart pointer will free again.` : undefined;
}

function sentence(clauses: readonly string[]): string | undefined {
  return clauses.length > 0
    ? `${clauses.length > 1 ? `${clauses.slice(0, -1).join(', ')}, and ` : ''}${clauses.at(-1)}.`
    : undefined;
}

function listOf(items: readonly string[]): string {
  const shown = items.length > 4 ? [...items.slice(0, 3), `${items.length - 3} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown[0]!;
}
