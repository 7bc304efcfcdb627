/** The library's types. */
import { BOOST, GSL, QT, STANDARD, table } from './table';

/**
 * Where a container keeps its elements, which says what ends a borrow of one. Any element's own removal does.
 *
 * - `contiguous`: growing past the capacity moves all, and erasing moves those behind.
 * - `blocks`: a change in the middle moves all, and growing at an end only ends the iterators.
 * - `hashed`: growing may end the iterators.
 * - `nodes`: nothing else does.
 */
export type Layout = 'contiguous' | 'blocks' | 'hashed' | 'nodes';

export type TypeModel =
  | {
      readonly is: 'pointer';
      readonly holding: 'unique' | 'shared' | 'weak';
      readonly array?: true;
      /** A copy empties its source. */
      readonly copyMoves?: true;
      /** The count is in the object, so a raw pointer may be adopted any number of times. */
      readonly intrusive?: true;
    }
  | {
      readonly is: 'container';
      readonly shape: 'sequence' | 'set' | 'map' | 'optional' | 'atomic';
      /** The end at which an adaptor gives its elements out. They all take them in at the back. */
      readonly givesOut?: 'front' | 'back' | 'greatest';
      /** It keeps several elements of one key. */
      readonly duplicates?: true;
      readonly fixedSize?: true;
      readonly layout: Layout;
    }
  /** The classes that are not followed inside. Neither a `stream`, a `thread` nor what is `pinned` can be copied. */
  | { readonly is: 'text' | 'view' | 'stream' | 'thread' | 'pinned' | 'sharing-base' }
  | { readonly is: 'pair' | 'tuple' | 'variant' | 'function' | 'wrapper' | 'owner' };

export const LIBRARY_NAMESPACES: ReadonlySet<string> = new Set(['std', 'boost', 'tr1', 'gsl']);

/** `Serial` is Arduino's. */
export const STANDARD_STREAMS: ReadonlySet<string> = new Set('cout cerr clog cin wcout wcerr Serial'.split(' '));

export const NUMBER_TYPES = /^(?:u?int(?:_fast|_least)?\d+_t|u?intptr_t|s?size_t|ptrdiff_t|time_t|off_t|byte)$/;

export const TYPES = table<TypeModel>(
  ['unique_ptr', { is: 'pointer', holding: 'unique' }],
  ['auto_ptr', { is: 'pointer', holding: 'unique', copyMoves: true }],
  ['shared_ptr', { is: 'pointer', holding: 'shared' }],
  ['weak_ptr', { is: 'pointer', holding: 'weak' }],
  ['scoped_ptr', { is: 'pointer', holding: 'unique' }, BOOST],
  ['scoped_array', { is: 'pointer', holding: 'unique', array: true }, BOOST],
  ['shared_array', { is: 'pointer', holding: 'shared', array: true }, BOOST],
  ['intrusive_ptr', { is: 'pointer', holding: 'shared', intrusive: true }, BOOST],
  ['QScopedPointer', { is: 'pointer', holding: 'unique' }, QT],
  ['QScopedArrayPointer', { is: 'pointer', holding: 'unique', array: true }, QT],
  ['QSharedPointer', { is: 'pointer', holding: 'shared' }, QT],
  ['QWeakPointer', { is: 'pointer', holding: 'weak' }, QT],
  ['vector', { is: 'container', shape: 'sequence', layout: 'contiguous' }],
  ['deque', { is: 'container', shape: 'sequence', layout: 'blocks' }],
  ['list forward_list initializer_list', { is: 'container', shape: 'sequence', layout: 'nodes' }],
  ['array', { is: 'container', shape: 'sequence', layout: 'contiguous', fixedSize: true }],
  ['stack', { is: 'container', shape: 'sequence', layout: 'blocks', givesOut: 'back' }],
  ['queue', { is: 'container', shape: 'sequence', layout: 'blocks', givesOut: 'front' }],
  ['priority_queue', { is: 'container', shape: 'sequence', layout: 'contiguous', givesOut: 'greatest' }],
  // Before Qt 6, a `QList` kept large elements in nodes.
  ['QList', { is: 'container', shape: 'sequence', layout: 'nodes' }, QT],
  ['QVector', { is: 'container', shape: 'sequence', layout: 'contiguous' }, QT],
  ['QStack', { is: 'container', shape: 'sequence', layout: 'contiguous', givesOut: 'back' }, QT],
  ['QQueue', { is: 'container', shape: 'sequence', layout: 'nodes', givesOut: 'front' }, QT],
  ['set', { is: 'container', shape: 'set', layout: 'nodes' }],
  ['multiset', { is: 'container', shape: 'set', layout: 'nodes', duplicates: true }],
  ['unordered_set', { is: 'container', shape: 'set', layout: 'hashed' }],
  ['unordered_multiset', { is: 'container', shape: 'set', layout: 'hashed', duplicates: true }],
  ['map', { is: 'container', shape: 'map', layout: 'nodes' }],
  ['multimap', { is: 'container', shape: 'map', layout: 'nodes', duplicates: true }],
  ['unordered_map', { is: 'container', shape: 'map', layout: 'hashed' }],
  ['unordered_multimap', { is: 'container', shape: 'map', layout: 'hashed', duplicates: true }],
  ['optional', { is: 'container', shape: 'optional', layout: 'nodes' }],
  ['atomic', { is: 'container', shape: 'atomic', layout: 'nodes' }],
  ['string wstring u16string u32string basic_string', { is: 'text' }],
  ['string_view wstring_view basic_string_view span', { is: 'view' }],
  ['QString QByteArray', { is: 'text' }, QT],
  ['ostream istream iostream ofstream ifstream fstream stringstream ostringstream istringstream', { is: 'stream' }],
  ['thread jthread', { is: 'thread' }],
  [
    `mutex recursive_mutex shared_mutex timed_mutex shared_timed_mutex condition_variable condition_variable_any
     once_flag atomic_flag atomic_bool atomic_int lock_guard unique_lock scoped_lock shared_lock future promise
     packaged_task`,
    { is: 'pinned' },
  ],
  ['noncopyable', { is: 'pinned' }, BOOST],
  ['enable_shared_from_this', { is: 'sharing-base' }],
  ['pair', { is: 'pair' }],
  ['tuple', { is: 'tuple' }],
  ['variant', { is: 'variant' }],
  ['function', { is: 'function' }],
  ['move_only_function', { is: 'function' }, STANDARD],
  ['reference_wrapper', { is: 'wrapper' }],
  ['owner', { is: 'owner' }, GSL],
);

export function typeIs(name: string, ...kinds: TypeModel['is'][]): boolean {
  const row = TYPES.get(name);
  return !!row && kinds.includes(row.is);
}

export function isNonCopyable(name: string): boolean {
  return typeIs(name, 'stream', 'thread', 'pinned');
}

/** Nothing for a plain `T*` or a project's own smart pointer. */
export function pointerModel(template = ''): Extract<TypeModel, { is: 'pointer' }> | undefined {
  const row = TYPES.get(template);
  return row?.is === 'pointer' ? row : undefined;
}

/** Nothing for a built-in array. */
export function containerModel(name: string): Extract<TypeModel, { is: 'container' }> | undefined {
  const row = TYPES.get(name);
  return row?.is === 'container' ? row : undefined;
}
