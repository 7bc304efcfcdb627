/** The methods of the library's containers, smart pointers and strings. */
import { table } from './table';

/** `top` is the back of a stack; an adaptor's `push` and `pop` choose their end by `ADAPTORS`. */
export type End = 'front' | 'back' | 'entry' | 'exit';

export type ContainerMethod =
  /** `builds` says that the arguments go to the element's constructor. `at` is absent for a position or a key. */
  | { readonly does: 'insert'; readonly at?: End | 'after'; readonly builds?: true; readonly replaces?: true }
  | { readonly does: 'erase'; readonly at?: End | 'after' }
  | { readonly does: 'erase-matches'; readonly by: 'value' | 'predicate' }
  | { readonly does: 'element'; readonly at?: End }
  | { readonly does: 'position'; readonly at: 'begin' | 'end' | 'before-begin' | 'key' | 'unknown' }
  | {
      readonly does: 'size' | 'empty' | 'filled' | 'count' | 'clear' | 'resize' | 'swap' | 'reorder' | 'nothing';
    };

export const CONTAINER_METHODS = table<ContainerMethod>(
  ['push_back append', { does: 'insert', at: 'back' }],
  ['push_front prepend', { does: 'insert', at: 'front' }],
  ['push enqueue', { does: 'insert', at: 'entry' }],
  ['insert', { does: 'insert' }],
  ['insert_after', { does: 'insert', at: 'after' }],
  ['insert_or_assign', { does: 'insert', replaces: true }],
  ['emplace_back', { does: 'insert', at: 'back', builds: true }],
  ['emplace_front', { does: 'insert', at: 'front', builds: true }],
  ['emplace_after', { does: 'insert', at: 'after', builds: true }],
  ['emplace', { does: 'insert', builds: true }],
  ['pop_back', { does: 'erase', at: 'back' }],
  ['pop_front', { does: 'erase', at: 'front' }],
  ['pop', { does: 'erase', at: 'exit' }],
  ['erase', { does: 'erase' }],
  ['erase_after', { does: 'erase', at: 'after' }],
  ['remove removeAll removeOne', { does: 'erase-matches', by: 'value' }],
  ['remove_if', { does: 'erase-matches', by: 'predicate' }],
  ['at', { does: 'element' }],
  ['front first value', { does: 'element', at: 'front' }],
  ['back last', { does: 'element', at: 'back' }],
  ['top', { does: 'element', at: 'exit' }],
  ['begin cbegin data', { does: 'position', at: 'begin' }],
  ['end cend', { does: 'position', at: 'end' }],
  ['before_begin', { does: 'position', at: 'before-begin' }],
  ['find', { does: 'position', at: 'key' }],
  ['rbegin rend crbegin crend lower_bound upper_bound', { does: 'position', at: 'unknown' }],
  ['size length', { does: 'size' }],
  ['empty isEmpty', { does: 'empty' }],
  ['has_value', { does: 'filled' }],
  ['count contains', { does: 'count' }],
  ['clear reset', { does: 'clear' }],
  ['resize', { does: 'resize' }],
  ['swap', { does: 'swap' }],
  ['sort reverse', { does: 'reorder' }],
  ['reserve shrink_to_fit capacity max_size', { does: 'nothing' }],
);

/** The end at which an adaptor gives its elements out. They all take them in at the back. */
export const ADAPTORS = table<'front' | 'back' | 'greatest'>(
  ['stack QStack', 'back'],
  ['queue QQueue', 'front'],
  ['priority_queue', 'greatest'],
);

/** The containers that keep several elements of one key. */
export const KEEPS_DUPLICATES: ReadonlySet<string> = new Set([
  'multiset',
  'multimap',
  'unordered_multiset',
  'unordered_multimap',
]);

export const POINTER_METHODS = table<'get' | 'reset' | 'release' | 'lock' | 'expired' | 'swap' | 'count'>(
  ['get data', 'get'],
  ['reset', 'reset'],
  ['release take', 'release'],
  ['lock', 'lock'],
  ['expired', 'expired'],
  ['swap', 'swap'],
  ['use_count', 'count'],
);

export const ATOMIC_METHODS = table<'load' | 'store' | 'compare-exchange'>(
  ['load', 'load'],
  ['store exchange', 'store'],
  ['compare_exchange_weak compare_exchange_strong', 'compare-exchange'],
);

/** Any other method of a string may change it. None keeps an argument. */
export const STRING_METHODS = table<'length' | 'empty' | 'characters' | 'query'>(
  ['size length', 'length'],
  ['empty', 'empty'],
  ['c_str data', 'characters'],
  ['find rfind substr compare starts_with ends_with find_first_of find_last_of find_first_not_of', 'query'],
);
