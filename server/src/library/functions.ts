/** The free functions of the C and C++ libraries. */
import { table } from './table';

export type FunctionModel =
  /**
   * It looks through its pointer arguments, and neither keeps nor frees one. It may write through the argument
   * `writes`, or with `fillsRest` through all from there on.
   */
  | {
      readonly does: 'borrow';
      readonly writes?: number;
      readonly fillsRest?: true;
      /** `inside` is null or a pointer into the first argument; `input` is whatever the world outside says. */
      readonly returns?: 'first' | 'inside' | 'input' | 'length' | 'order';
    }
  | { readonly does: 'allocate'; readonly with: 'malloc' | 'new' | 'new[]'; readonly zeroed?: true }
  | { readonly does: 'free'; readonly with: 'free' | 'delete' | 'delete[]' }
  | { readonly does: 'make'; readonly holding: 'unique' | 'shared' }
  | { readonly does: 'cast-pointer'; readonly checked?: true }
  /** It calls a function with each element of a range. */
  | { readonly does: 'visit'; readonly returns: 'nothing' | 'any' | 'all' | 'none' | 'count' }
  /** It looks for a value in a range, or moves the elements that match to its end, or erases them. */
  | { readonly does: 'find' | 'remove' | 'erase'; readonly by: 'value' | 'predicate' }
  | { readonly does: 'advance'; readonly by: 1 | -1; readonly inPlace?: true }
  | { readonly does: 'choose'; readonly takes: 'least' | 'greatest' }
  | { readonly does: 'own-pointer'; readonly holding: 'shared' | 'weak' }
  | { readonly does: 'method'; readonly name: string }
  | {
      readonly does:
        | 'reallocate'
        | 'terminate'
        | 'assert'
        | 'first-argument'
        | 'address'
        | 'swap'
        | 'exchange'
        | 'pair'
        | 'tie'
        | 'bind'
        | 'distance'
        | 'copy-bytes'
        | 'set-bytes'
        | 'inspect'
        | 'reorder'
        | 'overwrite';
    };

/** How the memory of each allocator is given back. */
export const MATCHING_FREE = { new: 'delete', 'new[]': 'delete[]', malloc: 'free', make: 'delete' } as const;

export const FUNCTIONS = table<FunctionModel>(
  ['malloc strdup strndup wcsdup aligned_alloc', { does: 'allocate', with: 'malloc' }],
  ['calloc', { does: 'allocate', with: 'malloc', zeroed: true }],
  ['operatornew', { does: 'allocate', with: 'new' }],
  ['operatornew[]', { does: 'allocate', with: 'new[]' }],
  ['realloc', { does: 'reallocate' }],
  ['free', { does: 'free', with: 'free' }],
  ['operatordelete', { does: 'free', with: 'delete' }],
  ['operatordelete[]', { does: 'free', with: 'delete[]' }],
  ['make_unique make_unique_for_overwrite', { does: 'make', holding: 'unique' }],
  ['make_shared', { does: 'make', holding: 'shared' }],
  ['static_pointer_cast const_pointer_cast reinterpret_pointer_cast', { does: 'cast-pointer' }],
  ['dynamic_pointer_cast', { does: 'cast-pointer', checked: true }],
  ['shared_from_this', { does: 'own-pointer', holding: 'shared' }],
  ['weak_from_this', { does: 'own-pointer', holding: 'weak' }],
  [
    'exit _Exit _exit abort terminate quick_exit longjmp unreachable __builtin_unreachable __builtin_trap qFatal',
    { does: 'terminate' },
  ],
  ['assert Q_ASSERT Q_ASSERT_X BOOST_ASSERT BOOST_ASSERT_MSG wxASSERT', { does: 'assert' }],
  ['move forward as_const launder __builtin_expect', { does: 'first-argument' }],
  ['ref cref addressof', { does: 'address' }],
  ['swap', { does: 'swap' }],
  ['exchange', { does: 'exchange' }],
  ['make_pair', { does: 'pair' }],
  ['tie', { does: 'tie' }],
  ['bind', { does: 'bind' }],
  ['min', { does: 'choose', takes: 'least' }],
  ['max', { does: 'choose', takes: 'greatest' }],
  ['begin cbegin', { does: 'method', name: 'begin' }],
  ['end cend', { does: 'method', name: 'end' }],
  ['next', { does: 'advance', by: 1 }],
  ['prev', { does: 'advance', by: -1 }],
  ['advance', { does: 'advance', by: 1, inPlace: true }],
  ['distance', { does: 'distance' }],
  ['find', { does: 'find', by: 'value' }],
  ['find_if', { does: 'find', by: 'predicate' }],
  ['remove', { does: 'remove', by: 'value' }],
  ['remove_if', { does: 'remove', by: 'predicate' }],
  ['erase', { does: 'erase', by: 'value' }],
  ['erase_if', { does: 'erase', by: 'predicate' }],
  ['for_each', { does: 'visit', returns: 'nothing' }],
  ['any_of', { does: 'visit', returns: 'any' }],
  ['all_of', { does: 'visit', returns: 'all' }],
  ['none_of', { does: 'visit', returns: 'none' }],
  ['count_if', { does: 'visit', returns: 'count' }],
  ['count equal accumulate is_sorted binary_search lexicographical_compare', { does: 'inspect' }],
  ['sort stable_sort partial_sort nth_element reverse rotate shuffle qsort', { does: 'reorder' }],
  ['make_heap push_heap pop_heap sort_heap', { does: 'reorder' }],
  ['fill fill_n copy copy_n copy_backward iota', { does: 'overwrite' }],
  ['memcpy memmove', { does: 'copy-bytes' }],
  ['memset', { does: 'set-bytes' }],
  ['strlen', { does: 'borrow', returns: 'length' }],
  ['strcmp', { does: 'borrow', returns: 'order' }],
  ['strchr strrchr strstr strpbrk strtok memchr wcschr wcsrchr wcsstr', { does: 'borrow', returns: 'inside' }],
  ['strcpy strncpy strcat strncat wcscpy wcsncpy wcscat', { does: 'borrow', writes: 0, returns: 'first' }],
  ['fgets gets getcwd', { does: 'borrow', writes: 0, returns: 'inside' }],
  [
    'sprintf snprintf vsprintf vsnprintf swprintf strcpy_s strcat_s sprintf_s strftime fread mbstowcs wcstombs',
    { does: 'borrow', writes: 0 },
  ],
  ['read pread recv getline readlink stat fstat', { does: 'borrow', writes: 1 }],
  ['scanf', { does: 'borrow', writes: 1, fillsRest: true, returns: 'input' }],
  ['fscanf sscanf', { does: 'borrow', writes: 2, fillsRest: true, returns: 'input' }],
  ['rand getchar getc fgetc time clock', { does: 'borrow', returns: 'input' }],
  [
    `printf fprintf vprintf vfprintf wprintf puts fputs putchar fputc perror fwrite write pwrite send fopen fflush
    strncmp strcasecmp strncasecmp strnlen strspn strcspn strcoll wcslen wcscmp memcmp atoi atol atoll atof
    stoi stol stod to_string abs getenv system srand setw setprecision setfill`,
    { does: 'borrow' },
  ],
);
