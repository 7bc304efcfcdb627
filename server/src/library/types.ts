/** The library's types. */
import { BOOST, GSL, QT, STANDARD, table } from './table';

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
      readonly unordered?: true;
      readonly fixedSize?: true;
    }
  /** The classes that are not followed inside. Neither a `stream`, a `thread` nor what is `pinned` can be copied. */
  | { readonly is: 'text' | 'stream' | 'thread' | 'pinned' | 'sharing-base' }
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
  ['vector deque list forward_list initializer_list', { is: 'container', shape: 'sequence' }],
  ['array', { is: 'container', shape: 'sequence', fixedSize: true }],
  ['stack', { is: 'container', shape: 'sequence', givesOut: 'back' }],
  ['queue', { is: 'container', shape: 'sequence', givesOut: 'front' }],
  ['priority_queue', { is: 'container', shape: 'sequence', givesOut: 'greatest' }],
  ['QList QVector', { is: 'container', shape: 'sequence' }, QT],
  ['QStack', { is: 'container', shape: 'sequence', givesOut: 'back' }, QT],
  ['QQueue', { is: 'container', shape: 'sequence', givesOut: 'front' }, QT],
  ['set', { is: 'container', shape: 'set' }],
  ['multiset', { is: 'container', shape: 'set', duplicates: true }],
  ['unordered_set', { is: 'container', shape: 'set', unordered: true }],
  ['unordered_multiset', { is: 'container', shape: 'set', duplicates: true, unordered: true }],
  ['map', { is: 'container', shape: 'map' }],
  ['multimap', { is: 'container', shape: 'map', duplicates: true }],
  ['unordered_map', { is: 'container', shape: 'map', unordered: true }],
  ['unordered_multimap', { is: 'container', shape: 'map', duplicates: true, unordered: true }],
  ['optional', { is: 'container', shape: 'optional' }],
  ['atomic', { is: 'container', shape: 'atomic' }],
  ['string wstring string_view', { is: 'text' }],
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
