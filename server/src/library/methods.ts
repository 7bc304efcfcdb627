/** The methods of the library's containers, smart pointers, atomics, strings and streams. */
import { QT, table } from './table';

/** An adaptor takes its elements in at its `entry`, and gives them out at its `exit`. */
export type End = 'front' | 'back' | 'entry' | 'exit';

export type ContainerMethod =
  /**
   * `builds` says that the arguments go to the element's constructor. `at` is absent for a position or a key. Where a
   * map has the key, `present` says that the value is assigned, or that the arguments are left alone.
   */
  | {
      readonly does: 'insert';
      readonly at?: End | 'after';
      readonly builds?: true;
      readonly hinted?: true;
      readonly present?: 'assigns' | 'leaves';
    }
  /** `yields` says that the caller gets the element, or a node that holds it. */
  | { readonly does: 'erase'; readonly at?: End | 'after' | 'index'; readonly yields?: 'element' | 'node' }
  | { readonly does: 'erase-matches'; readonly by: 'value' | 'predicate' }
  | { readonly does: 'element'; readonly at?: End }
  | { readonly does: 'position'; readonly at: 'begin' | 'end' | 'before-begin' | 'key' | 'unknown' }
  /** `data` is a pointer to the first element. `rearrange` may move or drop any element, of an argument too. */
  | {
      readonly does:
        | 'data'
        | 'element-or'
        | 'size'
        | 'empty'
        | 'filled'
        | 'count'
        | 'room'
        | 'reserve'
        | 'clear'
        | 'resize'
        | 'assign'
        | 'fill'
        | 'swap'
        | 'splice'
        | 'reorder'
        | 'rearrange';
    };

export const CONTAINER_METHODS = table<ContainerMethod>(
  ['push_back', { does: 'insert', at: 'back' }],
  ['push_front', { does: 'insert', at: 'front' }],
  ['push', { does: 'insert', at: 'entry' }],
  ['insert', { does: 'insert' }],
  ['insert_after', { does: 'insert', at: 'after' }],
  ['insert_or_assign', { does: 'insert', present: 'assigns' }],
  ['emplace_back', { does: 'insert', at: 'back', builds: true }],
  ['emplace_front', { does: 'insert', at: 'front', builds: true }],
  ['emplace_after', { does: 'insert', at: 'after', builds: true }],
  ['emplace', { does: 'insert', builds: true }],
  ['emplace_hint', { does: 'insert', builds: true, hinted: true }],
  ['try_emplace', { does: 'insert', builds: true, present: 'leaves' }],
  ['pop_back', { does: 'erase', at: 'back' }],
  ['pop_front', { does: 'erase', at: 'front' }],
  ['pop', { does: 'erase', at: 'exit' }],
  ['erase', { does: 'erase' }],
  ['erase_after', { does: 'erase', at: 'after' }],
  ['extract', { does: 'erase', yields: 'node' }],
  ['remove', { does: 'erase-matches', by: 'value' }],
  ['remove_if', { does: 'erase-matches', by: 'predicate' }],
  ['at', { does: 'element' }],
  ['front value', { does: 'element', at: 'front' }],
  ['back', { does: 'element', at: 'back' }],
  ['top', { does: 'element', at: 'exit' }],
  ['value_or', { does: 'element-or' }],
  ['begin cbegin', { does: 'position', at: 'begin' }],
  ['end cend', { does: 'position', at: 'end' }],
  ['before_begin', { does: 'position', at: 'before-begin' }],
  ['find', { does: 'position', at: 'key' }],
  ['rbegin rend crbegin crend lower_bound upper_bound', { does: 'position', at: 'unknown' }],
  ['data', { does: 'data' }],
  ['size', { does: 'size' }],
  ['empty', { does: 'empty' }],
  ['has_value', { does: 'filled' }],
  ['count contains', { does: 'count' }],
  ['reserve shrink_to_fit', { does: 'reserve' }],
  ['capacity max_size', { does: 'room' }],
  ['clear reset', { does: 'clear' }],
  ['resize', { does: 'resize' }],
  ['assign', { does: 'assign' }],
  ['fill', { does: 'fill' }],
  ['swap', { does: 'swap' }],
  ['splice', { does: 'splice' }],
  ['sort reverse', { does: 'reorder' }],
  ['merge unique splice_after', { does: 'rearrange' }],
  ['append', { does: 'insert', at: 'back' }, QT],
  ['prepend', { does: 'insert', at: 'front' }, QT],
  ['enqueue', { does: 'insert', at: 'entry' }, QT],
  ['removeAt', { does: 'erase', at: 'index' }, QT],
  ['removeFirst', { does: 'erase', at: 'front' }, QT],
  ['removeLast', { does: 'erase', at: 'back' }, QT],
  ['takeAt', { does: 'erase', at: 'index', yields: 'element' }, QT],
  ['takeFirst dequeue', { does: 'erase', at: 'front', yields: 'element' }, QT],
  ['takeLast', { does: 'erase', at: 'back', yields: 'element' }, QT],
  ['removeAll removeOne', { does: 'erase-matches', by: 'value' }, QT],
  ['first', { does: 'element', at: 'front' }, QT],
  ['last', { does: 'element', at: 'back' }, QT],
  ['length', { does: 'size' }, QT],
  ['isEmpty', { does: 'empty' }, QT],
);

export type PointerAction = 'get' | 'reset' | 'release' | 'lock' | 'expired' | 'swap' | 'count' | 'order';

export const POINTER_METHODS = table<{ readonly does: PointerAction }>(
  ['get', { does: 'get' }],
  ['reset', { does: 'reset' }],
  ['release', { does: 'release' }],
  ['lock', { does: 'lock' }],
  ['expired', { does: 'expired' }],
  ['swap', { does: 'swap' }],
  ['use_count', { does: 'count' }],
  ['owner_before', { does: 'order' }],
  ['data', { does: 'get' }, QT],
  ['clear', { does: 'reset' }, QT],
  ['take', { does: 'release' }, QT],
  ['toStrongRef', { does: 'lock' }, QT],
);

export const ATOMIC_METHODS = table<{ readonly does: 'load' | 'store' | 'exchange' | 'compare-exchange' | '+' | '-' }>(
  ['load', { does: 'load' }],
  ['store', { does: 'store' }],
  ['exchange', { does: 'exchange' }],
  ['fetch_add', { does: '+' }],
  ['fetch_sub', { does: '-' }],
  ['compare_exchange_weak compare_exchange_strong', { does: 'compare-exchange' }],
);

/**
 * The methods of strings, views and streams. None keeps an argument, and `fill` writes through its first. A `part` is of
 * the object's own type, and `change` ends the borrows of a string's characters. One without a row may change its text.
 */
export const TEXT_METHODS = table<{
  readonly does:
    'length' | 'empty' | 'characters' | 'position' | 'element' | 'query' | 'part' | 'text' | 'fill' | 'change';
}>(
  ['size length', { does: 'length' }],
  ['empty', { does: 'empty' }],
  ['c_str data', { does: 'characters' }],
  ['begin cbegin end cend', { does: 'position' }],
  ['at front back', { does: 'element' }],
  ['find rfind compare starts_with ends_with find_first_of find_last_of find_first_not_of', { does: 'query' }],
  ['substr subspan first last', { does: 'part' }],
  ['str', { does: 'text' }],
  ['copy get getline read readsome', { does: 'fill' }],
  ['append assign clear erase insert replace push_back pop_back reserve resize shrink_to_fit swap', { does: 'change' }],
  ['constData', { does: 'characters' }, QT],
  ['toStdString toUtf8 toLatin1 toLocal8Bit', { does: 'text' }, QT],
);

export const VARIANT_METHODS = table<{ readonly does: 'index' | 'emplace' }>(
  ['index', { does: 'index' }],
  ['emplace', { does: 'emplace' }],
);

export function containerMethodDoes(name: string | undefined, ...actions: ContainerMethod['does'][]): boolean {
  const row = CONTAINER_METHODS.get(name ?? '');
  return !!row && actions.includes(row.does);
}

export function pointerMethodDoes(name: string | undefined, ...actions: PointerAction[]): boolean {
  const row = POINTER_METHODS.get(name ?? '');
  return !!row && actions.includes(row.does);
}

/** Whether a container's method builds an element from its arguments. */
export function emplaces(name: string): boolean {
  const row = CONTAINER_METHODS.get(name);
  return row?.does === 'insert' && !!row.builds;
}

/** Whether a container's method takes some or all elements out. */
export function removesElements(name: string | undefined): boolean {
  return containerMethodDoes(name, 'erase', 'erase-matches', 'clear');
}

/** Whether a container's method may end the life of an element. */
export function mayDropElements(name: string): boolean {
  return removesElements(name) || containerMethodDoes(name, 'resize', 'assign', 'fill', 'rearrange');
}

/** Whether a container's method is about the number of elements, and leaves them as they are. */
export function measures(name: string | undefined): boolean {
  return containerMethodDoes(name, 'size', 'empty', 'filled', 'count', 'room', 'reserve');
}

/** Whether a method of a container or a smart pointer changes nothing. */
export function onlyLooks(name: string | undefined): boolean {
  const reads = measures(name) || containerMethodDoes(name, 'element', 'element-or', 'position', 'data');
  return reads || pointerMethodDoes(name, 'get', 'count', 'expired');
}

/** Whether a method of a smart pointer, a container or a string gives a raw pointer to what that holds. */
export function exposesContents(name: string): boolean {
  return pointerMethodDoes(name, 'get') || TEXT_METHODS.get(name)?.does === 'characters';
}

/** Whether a method of a `vector` may move its elements to other places, by their own constructors and assignments. */
export function mayShiftElements(name: string): boolean {
  const row = CONTAINER_METHODS.get(name);
  if (row?.does === 'insert' || row?.does === 'erase') return !row.at || 'builds' in row;
  return containerMethodDoes(name, 'resize', 'assign', 'reserve');
}

/** Whether a method of a set or a map tells if a key is there. */
export function looksUpKey(name: string): boolean {
  const row = CONTAINER_METHODS.get(name);
  return row?.does === 'count' || (row?.does === 'position' && row.at === 'key');
}
