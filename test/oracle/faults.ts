/**
 * The kinds of fault that can be planted, and the marks by which a draft offers a place for one.
 * A new kind needs a row here and a `fault(...)` in some shape, at a place that its script is sure to reach.
 */

/** How a run gives a fault away. `output` means that it prints something else than its right twin. */
export type Symptom = 'leak' | 'crash' | 'output' | 'no-compile';

interface Kind {
  /** An error or warning of any of these rules counts as finding it: the cause, then its consequences. */
  rules: string[];
  shows: Symptom[];
  /** How often it is planted, beside the others. */
  weight: number;
}

const kind = (weight: number, shows: string, rules: string) =>
  ({ weight, shows: shows.split(' '), rules: rules.split(' ') }) as Kind;

export const FAULTS = {
  'leak-unlinked': kind(4, 'leak', 'leak'),
  'leak-local': kind(3, 'leak', 'leak'),
  'leak-early-exit': kind(3, 'leak', 'leak'),
  'leak-overwrite': kind(3, 'leak', 'leak'),
  'leak-release': kind(2, 'leak', 'leak'),
  'leak-structure': kind(3, 'leak', 'leak missing-destructor'),
  'no-destructor': kind(3, 'leak', 'missing-destructor leak'),
  'forgotten-member': kind(3, 'leak', 'missing-destructor leak'),
  'use-after-free': kind(4, 'crash', 'use-after-free'),
  'free-then-advance': kind(2, 'crash', 'use-after-free'),
  'use-after-reset': kind(2, 'crash', 'use-after-free dangling-observer'),
  'double-free': kind(3, 'crash', 'double-free use-after-free'),
  'wrong-deallocator': kind(3, 'crash', 'bad-delete'),
  'delete-of-local': kind(1, 'crash', 'bad-delete double-owner escaping-local'),
  'missing-null': kind(4, 'crash', 'missing-null use-after-free double-free'),
  'dangling-alias': kind(3, 'crash', 'missing-null dangling-observer use-after-free'),
  'stale-link': kind(3, 'output crash', 'stale-link'),
  'lost-assignment': kind(3, 'leak crash output', 'lost-assignment missing-null leak'),
  'uninitialized-pointer': kind(3, 'crash', 'uninitialized-pointer'),
  'shallow-copy': kind(3, 'crash', 'shallow-copy double-free use-after-free'),
  'shallow-assignment': kind(2, 'crash', 'shallow-copy double-free use-after-free'),
  'move-keeps-source': kind(1, 'crash', 'shallow-copy double-free use-after-free'),
  'shared-back-link': kind(4, 'leak', 'shared-parent shared-cycle'),
  'shared-loop': kind(3, 'leak', 'shared-cycle shared-parent'),
  'self-capture': kind(1, 'leak', 'shared-cycle'),
  'unique-back-link': kind(1, 'crash', 'unique-parent double-owner'),
  'non-virtual-destructor': kind(2, 'crash', 'non-virtual-destructor'),
  'use-after-move': kind(3, 'crash', 'use-after-move'),
  'unique-copy': kind(1, 'no-compile', 'unique-copy'),
  'double-owner': kind(3, 'crash', 'double-owner double-free'),
  'bad-shared-from-this': kind(1, 'crash', 'bad-shared-from-this'),
  'destructive-traversal': kind(3, 'output leak crash', 'destructive-traversal leak'),
  'escaping-local': kind(3, 'crash', 'escaping-local dangling-capture'),
  'escaping-view': kind(1, 'crash', 'escaping-local'),
  'held-while-growing': kind(2, 'crash', 'invalidated-reference'),
  'grown-while-walked': kind(1, 'crash', 'invalidated-reference'),
  'erased-while-walked': kind(1, 'crash', 'invalidated-reference'),
  'borrowed-temporary': kind(2, 'crash', 'dangling-temporary'),
  'outlived-capture': kind(2, 'crash', 'dangling-capture'),
  'outlived-observer': kind(2, 'crash', 'dangling-observer missing-null'),
  'self-assignment': kind(1, 'crash output', 'self-assignment'),
  'expired-lock': kind(1, 'crash', 'expired-lock'),
};

export type Fault = keyof typeof FAULTS;

/**
 * Offers a place for a fault: `right` is written unless this place is chosen, and then `wrong` is.
 * Marks of one kind with the same `place` change together. Marks may nest in `right`.
 */
export function fault(name: Fault, right: string, wrong: string, place = (right + wrong).replace(/[«»¦]/g, '')) {
  return `«${name}¦${place}¦${right}¦${wrong}»`;
}

/** As `fault`, where only some scripts would bring it out. */
export function faultIf(shows: unknown, ...mark: Parameters<typeof fault>) {
  return shows ? fault(...mark) : mark[1];
}

/** Notes a harmless habit that this rule may fairly report: no false alarm then, though its fix must still do no harm. */
export const tolerate = (rule: string) => `«tolerated¦${rule}¦¦»`;

const INNERMOST_MARK = /«([^«»¦]*)¦([^«»¦]*)¦([^«»¦]*)¦([^«»¦]*)»/g;

export function placesFor(name: Fault | 'tolerated', draft: string) {
  return [...new Set([...draft.matchAll(new RegExp(`«${name}¦([^¦]*)¦`, 'g'))].map((mark) => mark[1]))];
}

/** The draft without its marks: right, or wrong at one place. */
export function resolveMarks(draft: string, name?: Fault, place?: string): string {
  const text = draft.replace(INNERMOST_MARK, (_, kind, at, right, wrong) =>
    kind === name && at === place ? wrong : right,
  );
  return text === draft ? text : resolveMarks(text, name, place);
}
