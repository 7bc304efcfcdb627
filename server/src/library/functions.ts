/** The library's free functions. */
import { BOOST, QT, STANDARD, table, WINDOWS, WX } from './table';

/** `calls` says that it hands the elements of a range to a function, which is its last argument. */
type Algorithm = { readonly calls?: true } & (
  | { readonly does: 'visit'; readonly returns: 'nothing' | 'any' | 'all' | 'none' | 'count' }
  /** It looks for a value in a range, or moves the elements that match to its end, or erases them. */
  | { readonly does: 'find' | 'remove' | 'erase'; readonly by: 'value' | 'predicate' | 'negation' }
  /** It only reads. `locate` returns some place in the range, and `fold` passes each element as the second argument. */
  | { readonly does: 'inspect' | 'count' | 'locate' | 'fold' }
  | { readonly does: 'reorder'; readonly returns?: 'position' }
  /** It assigns elements: copies of an argument, copies of a range's, or what is moved or worked out. */
  | { readonly does: 'overwrite'; readonly copies?: 'value' | 'range'; readonly returns?: 'position' }
);

export type FunctionModel =
  | Algorithm
  /**
   * It looks through its pointer arguments, and neither keeps nor frees one. It may write through the argument
   * `writes`, or with `fillsRest` through all from there on.
   */
  | {
      readonly does: 'borrow';
      readonly writes?: number;
      readonly fillsRest?: true;
      /** `inside` is null or a pointer into the first argument; `input` is whatever the world outside says. */
      readonly returns?: 'first' | 'first-if-read' | 'inside' | 'input' | 'length' | 'order' | 'number' | 'text';
      readonly prints?: true;
    }
  | {
      readonly does: 'allocate';
      readonly with: 'malloc' | 'new' | 'new[]';
      readonly zeroed?: true;
      readonly text?: true;
    }
  | { readonly does: 'free'; readonly with: 'free' | 'delete' | 'delete[]' }
  | { readonly does: 'make'; readonly holding: 'unique' | 'shared' }
  | { readonly does: 'cast-pointer'; readonly checked?: true }
  | { readonly does: 'advance'; readonly by: 1 | -1; readonly inPlace?: true }
  | { readonly does: 'choose'; readonly takes: 'least' | 'greatest' }
  | { readonly does: 'own-pointer'; readonly holding: 'shared' | 'weak' }
  | { readonly does: 'position'; readonly at: 'begin' | 'end' }
  /** It builds a value that holds its arguments. */
  | { readonly does: 'group'; readonly into: 'pair' | 'tuple' | 'optional' | 'any' }
  /** It gives one part of a pair, a tuple or a variant, a pointer to it or null, or whether the variant holds it. */
  | { readonly does: 'part'; readonly returns: 'reference' | 'pointer' | 'presence' }
  /** `wrap` makes a `reference_wrapper`, and `free-each` deletes the elements of a container. */
  | {
      readonly does:
        | 'reallocate'
        | 'free-each'
        | 'terminate'
        | 'assert'
        | 'move'
        | 'first-argument'
        | 'address'
        | 'wrap'
        | 'swap'
        | 'exchange'
        | 'tie'
        | 'bind'
        | 'distance'
        | 'copy-bytes'
        | 'set-bytes';
    };

/** How the memory of each allocator is given back. */
export const MATCHING_FREE = { new: 'delete', 'new[]': 'delete[]', malloc: 'free', make: 'delete' } as const;

/** C reserves these names, so a program that declares one with C's types means the library's function. */
const C_FUNCTIONS = table<FunctionModel>(
  ['malloc aligned_alloc memalign valloc', { does: 'allocate', with: 'malloc' }],
  ['calloc', { does: 'allocate', with: 'malloc', zeroed: true }],
  ['strdup strndup', { does: 'allocate', with: 'malloc', text: true }],
  ['wcsdup', { does: 'allocate', with: 'malloc' }],
  ['_strdup', { does: 'allocate', with: 'malloc', text: true }, WINDOWS],
  ['_wcsdup', { does: 'allocate', with: 'malloc' }, WINDOWS],
  ['realloc reallocarray', { does: 'reallocate' }],
  ['free', { does: 'free', with: 'free' }],
  ['exit _Exit _exit abort quick_exit longjmp', { does: 'terminate' }],
  ['qsort', { does: 'reorder' }],
  ['memcpy memmove wmemcpy wmemmove', { does: 'copy-bytes' }],
  ['memset wmemset', { does: 'set-bytes' }],
  ['strlen', { does: 'borrow', returns: 'length' }],
  ['strcmp', { does: 'borrow', returns: 'order' }],
  ['strchr strrchr strstr strcasestr strpbrk memchr wcschr wcsrchr wcsstr', { does: 'borrow', returns: 'inside' }],
  ['strcpy strncpy strcat strncat wcscpy wcsncpy wcscat wcsncat', { does: 'borrow', writes: 0, returns: 'first' }],
  ['strtok', { does: 'borrow', writes: 0, returns: 'inside' }],
  ['fgets', { does: 'borrow', writes: 0, returns: 'first-if-read' }],
  ['gets', { does: 'borrow', writes: 0, returns: 'first-if-read' }, STANDARD],
  ['sprintf snprintf vsprintf vsnprintf swprintf strftime fread mbstowcs wcstombs', { does: 'borrow', writes: 0 }],
  ['strcpy_s strncpy_s strcat_s sprintf_s wcscpy_s', { does: 'borrow', writes: 0 }, WINDOWS],
  ['scanf', { does: 'borrow', writes: 1, fillsRest: true, returns: 'input' }],
  ['fscanf sscanf', { does: 'borrow', writes: 2, fillsRest: true, returns: 'input' }],
  [
    'printf fprintf vprintf vfprintf wprintf puts fputs putchar fputc perror fwrite',
    { does: 'borrow', returns: 'number', prints: true },
  ],
  [
    `strncmp strcasecmp strncasecmp strnlen strspn strcspn strcoll wcslen wcscmp wcsncmp memcmp atoi atol atoll`,
    { does: 'borrow', returns: 'number' },
  ],
  ['_stricmp _strnicmp', { does: 'borrow', returns: 'number' }, WINDOWS],
  ['atof strtol strtoul strtoll strtoull strtod strtof', { does: 'borrow' }],
);

const OTHER_FUNCTIONS = table<FunctionModel>(
  ['read pread recv getline readlink stat fstat stoi stol stod', { does: 'borrow', writes: 1 }],
  ['write pwrite', { does: 'borrow', prints: true }],
  ['rand getchar getc fgetc clock', { does: 'borrow', returns: 'input' }],
  ['time', { does: 'borrow', writes: 0, returns: 'input' }],
  ['abs', { does: 'borrow', returns: 'number' }],
  ['to_string to_wstring', { does: 'borrow', returns: 'text' }],
  ['fopen fflush getenv system srand setw setprecision setfill', { does: 'borrow' }],
  ['operatornew', { does: 'allocate', with: 'new' }],
  ['operatornew[]', { does: 'allocate', with: 'new[]' }],
  ['operatordelete', { does: 'free', with: 'delete' }],
  ['operatordelete[]', { does: 'free', with: 'delete[]' }],
  ['qDeleteAll', { does: 'free-each' }, QT],
  ['make_unique make_unique_for_overwrite', { does: 'make', holding: 'unique' }],
  ['make_shared', { does: 'make', holding: 'shared' }],
  ['static_pointer_cast const_pointer_cast reinterpret_pointer_cast', { does: 'cast-pointer' }],
  ['dynamic_pointer_cast', { does: 'cast-pointer', checked: true }],
  ['shared_from_this', { does: 'own-pointer', holding: 'shared' }],
  ['weak_from_this', { does: 'own-pointer', holding: 'weak' }],
  ['terminate __builtin_trap', { does: 'terminate' }],
  ['unreachable __builtin_unreachable', { does: 'terminate' }, STANDARD],
  ['qFatal', { does: 'terminate' }, QT],
  ['assert', { does: 'assert' }],
  ['Q_ASSERT Q_ASSERT_X', { does: 'assert' }, QT],
  ['BOOST_ASSERT BOOST_ASSERT_MSG', { does: 'assert' }, BOOST],
  ['wxASSERT wxASSERT_MSG', { does: 'assert' }, WX],
  ['move forward', { does: 'move' }],
  ['as_const launder __builtin_expect', { does: 'first-argument' }],
  ['addressof', { does: 'address' }],
  ['ref cref', { does: 'wrap' }],
  ['swap', { does: 'swap' }],
  ['exchange', { does: 'exchange' }],
  ['make_pair', { does: 'group', into: 'pair' }],
  ['make_tuple', { does: 'group', into: 'tuple' }],
  ['make_optional', { does: 'group', into: 'optional' }],
  ['make_any', { does: 'group', into: 'any' }],
  ['get', { does: 'part', returns: 'reference' }],
  ['get_if', { does: 'part', returns: 'pointer' }],
  ['holds_alternative', { does: 'part', returns: 'presence' }],
  ['tie', { does: 'tie' }],
  ['bind', { does: 'bind' }],
  ['min', { does: 'choose', takes: 'least' }],
  ['max', { does: 'choose', takes: 'greatest' }],
  ['begin cbegin', { does: 'position', at: 'begin' }],
  ['end cend', { does: 'position', at: 'end' }],
  ['next', { does: 'advance', by: 1 }],
  ['prev', { does: 'advance', by: -1 }],
  ['advance', { does: 'advance', by: 1, inPlace: true }],
  ['distance', { does: 'distance' }],
);

const ALGORITHMS = table<Algorithm>(
  ['find', { does: 'find', by: 'value' }],
  ['find_if', { does: 'find', by: 'predicate', calls: true }],
  ['find_if_not', { does: 'find', by: 'negation', calls: true }],
  ['remove', { does: 'remove', by: 'value' }],
  ['remove_if', { does: 'remove', by: 'predicate', calls: true }],
  ['erase', { does: 'erase', by: 'value' }],
  ['erase_if', { does: 'erase', by: 'predicate', calls: true }],
  ['for_each', { does: 'visit', returns: 'nothing', calls: true }],
  ['any_of', { does: 'visit', returns: 'any', calls: true }],
  ['all_of', { does: 'visit', returns: 'all', calls: true }],
  ['none_of', { does: 'visit', returns: 'none', calls: true }],
  ['count_if', { does: 'visit', returns: 'count', calls: true }],
  ['count', { does: 'count' }],
  ['equal is_sorted binary_search lexicographical_compare includes', { does: 'inspect' }],
  ['accumulate', { does: 'fold', calls: true }],
  ['min_element max_element adjacent_find', { does: 'locate', calls: true }],
  ['lower_bound upper_bound', { does: 'locate' }],
  [
    'sort stable_sort partial_sort nth_element make_heap push_heap pop_heap sort_heap',
    { does: 'reorder', calls: true },
  ],
  ['reverse rotate shuffle next_permutation', { does: 'reorder' }],
  ['partition stable_partition', { does: 'reorder', returns: 'position', calls: true }],
  ['fill fill_n replace', { does: 'overwrite', copies: 'value' }],
  [
    `copy copy_n copy_backward reverse_copy rotate_copy unique_copy remove_copy uninitialized_copy merge sample
     set_union set_intersection set_difference set_symmetric_difference`,
    { does: 'overwrite', copies: 'range' },
  ],
  ['copy_if remove_copy_if', { does: 'overwrite', copies: 'range', calls: true }],
  ['transform', { does: 'overwrite', calls: true }],
  ['unique', { does: 'overwrite', returns: 'position' }],
  ['iota generate move_backward swap_ranges iter_swap', { does: 'overwrite' }],
);

export const FUNCTIONS = new Map([...C_FUNCTIONS, ...OTHER_FUNCTIONS, ...ALGORITHMS]);

export function functionDoes(name: string | undefined, ...actions: FunctionModel['does'][]): boolean {
  const row = FUNCTIONS.get(name ?? '');
  return !!row && actions.includes(row.does);
}

export function isCFunction(name: string): boolean {
  return C_FUNCTIONS.has(name);
}

export function algorithmModel(name: string | undefined): Algorithm | undefined {
  return ALGORITHMS.get(name ?? '');
}

/** Whether it returns an object that nothing else points to. */
export function allocates(name: string | undefined): boolean {
  return functionDoes(name, 'allocate', 'reallocate', 'make');
}

/** Whether it may give its arguments, or their elements, to code or to a value that then answers for them. */
export function handsOn(name: string): boolean {
  const row = FUNCTIONS.get(name);
  if (row?.does === 'group') return row.into !== 'pair';
  return row?.does === 'overwrite' ? !!row.calls : functionDoes(name, 'visit', 'locate', 'part', 'free-each');
}

/** Whether its result may point into its first argument. */
export function returnsIntoFirst(name: string): boolean {
  const row = FUNCTIONS.get(name);
  if (row?.does === 'borrow')
    return row.returns === 'first' || row.returns === 'first-if-read' || row.returns === 'inside';
  return (
    functionDoes(name, 'copy-bytes', 'set-bytes', 'move', 'first-argument', 'address', 'wrap', 'advance') ||
    functionDoes(name, 'find', 'locate', 'reorder', 'overwrite')
  );
}
