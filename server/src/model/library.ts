/** What ownlint knows about the standard library, Boost and Qt, which it never reads. */
import { CALLABLE, INT, UNKNOWN, type ContainerShape, type Holding, type Type } from './types';

/** A project's own smart pointer templates, by name. */
export type CustomPointers = Readonly<Record<string, Exclude<Holding, 'raw'>>>;

const words = (list: string): ReadonlySet<string> => new Set(list.split(/\s+/));

function table<T extends string>(groups: Partial<Record<T, string>>): ReadonlyMap<string, T> {
  return new Map(
    Object.entries<string | undefined>(groups).flatMap(([value, list]) =>
      [...words(list!)].map((name) => [name, value as T]),
    ),
  );
}

export const LIBRARY_NAMESPACES = words('std boost tr1 gsl');

const SMART_POINTERS = table<Holding>({
  unique: 'unique_ptr auto_ptr scoped_ptr scoped_array QScopedPointer',
  shared: 'shared_ptr shared_array intrusive_ptr QSharedPointer',
  weak: 'weak_ptr QWeakPointer',
});

const CONTAINERS = table<ContainerShape>({
  sequence:
    'vector deque list forward_list stack queue priority_queue array initializer_list QList QVector QStack QQueue',
  set: 'set multiset unordered_set unordered_multiset',
  map: 'map multimap unordered_map unordered_multimap',
  optional: 'optional',
  atomic: 'atomic',
});

export const STREAMS = words(
  'ostream istream iostream ofstream ifstream fstream stringstream ostringstream istringstream',
);
export const STANDARD_STREAMS = words('cout cerr clog cin wcout wcerr Serial');

export const NON_COPYABLE = new Set([
  ...STREAMS,
  ...words(`mutex recursive_mutex shared_mutex timed_mutex shared_timed_mutex condition_variable condition_variable_any
    once_flag atomic_flag atomic_bool atomic_int lock_guard unique_lock scoped_lock shared_lock thread jthread
    future promise packaged_task noncopyable`),
]);

const PLAIN_CLASSES = new Set([
  ...NON_COPYABLE,
  ...words('string wstring string_view QString QByteArray enable_shared_from_this'),
]);

const NUMBERS = /^(?:u?int(?:_fast|_least)?\d+_t|u?intptr_t|s?size_t|ptrdiff_t|time_t|off_t|byte)$/;

/** The library type of that name, for a name that the project does not declare. */
export function libraryType(name: string, args: readonly Type[]): Type | undefined {
  const [first = UNKNOWN, second = UNKNOWN] = args;
  const holding = SMART_POINTERS.get(name);
  const shape = CONTAINERS.get(name);
  if (holding) return smartPointer(name, holding, args);
  if (shape && args.length > 0) {
    return { kind: 'container', shape, name, element: shape === 'map' ? { kind: 'pair', first, second } : first };
  }
  if (PLAIN_CLASSES.has(name)) return { kind: 'library', name, args };
  if (NUMBERS.test(name)) return INT;
  if (args.length === 0) return name === 'nullptr_t' ? { kind: 'null' } : undefined;
  if (name === 'pair') return { kind: 'pair', first, second };
  if (name === 'function' || name === 'move_only_function') return first.kind === 'callable' ? first : CALLABLE;
  if (name === 'reference_wrapper') return { kind: 'reference', to: first, wrapper: true };
  return name === 'owner' && first.kind === 'pointer' ? { ...first, template: 'owner' } : undefined;
}

export function smartPointer(template: string, holding: Holding, args: readonly Type[]): Type {
  const [to = UNKNOWN] = args;
  const ofArray = to.kind === 'container' && to.shape === 'array';
  const array = ofArray || template.endsWith('_array');
  return { kind: 'pointer', holding, template, to: ofArray ? to.element : to, array, customDeleter: args.length > 1 };
}

/** `vector<T>::iterator`, `shared_ptr<T>::element_type` and the like. */
export function libraryMemberType(type: Type, name: string): Type {
  if (type.kind === 'pointer' && name === 'element_type') return type.to;
  if (name === 'size_type' || name === 'difference_type') return INT;
  if (type.kind !== 'container') return UNKNOWN;
  if (name.endsWith('iterator')) return { kind: 'iterator', element: type.element };
  return name === 'value_type' ? type.element : UNKNOWN;
}

export const ALLOCATORS = words('malloc calloc realloc strdup strndup aligned_alloc');
export const MAKERS = words('make_shared make_unique make_unique_for_overwrite');
export const POINTER_CASTS = words(
  'static_pointer_cast dynamic_pointer_cast const_pointer_cast reinterpret_pointer_cast',
);
export const TERMINATORS = words(
  'exit _Exit _exit abort terminate quick_exit longjmp unreachable __builtin_unreachable __builtin_trap',
);
export const BYTE_COPIERS = words('memcpy memmove');

/** Functions that look through their pointer arguments and neither keep nor free them. */
export const BORROWERS =
  words(`printf fprintf sprintf snprintf puts fputs putchar perror scanf fscanf sscanf fgets gets fread fwrite
  strlen strcmp strncmp strcasecmp strcpy strncpy strcat strncat strcpy_s strcat_s memcmp atoi atol atof stoi stol stod
  read write getline to_string accumulate count equal abs strnlen strncasecmp strspn strcspn strcoll atoll`);

/** Functions that keep nothing, and return null or a pointer into their first argument. */
export const TEXT_SEARCHES = words('strchr strrchr strstr strpbrk strtok memchr');

/** Functions that may write and reorder the elements of the ranges that they are given, and keep no pointer to them. */
export const RANGE_WRITERS = words('memset fill fill_n copy copy_n iota sort stable_sort reverse qsort rotate');

const OTHER_FUNCTIONS = words(`free move forward swap exchange tie ref cref addressof make_pair bind assert
  shared_from_this weak_from_this min max begin end next prev find find_if remove remove_if erase erase_if as_const`);

const FUNCTIONS = new Set(
  [
    ALLOCATORS,
    MAKERS,
    POINTER_CASTS,
    TERMINATORS,
    BYTE_COPIERS,
    BORROWERS,
    TEXT_SEARCHES,
    RANGE_WRITERS,
    OTHER_FUNCTIONS,
  ].flatMap((set) => [...set]),
);

export function isLibraryFunction(name: string): boolean {
  return FUNCTIONS.has(name);
}

/** Names that C reserves, so that a program which declares one means the library's function. */
export function isCFunction(name: string): boolean {
  const reserved =
    /^(?:free|abort|_?_?[eE]xit|quick_exit|longjmp|qsort|perror|f(?:read|write))$|^(?:str|mem|ato)|alloc$|(?:printf|scanf|puts|gets)$/;
  return FUNCTIONS.has(name) && reserved.test(name);
}

/** What a container's method does with its elements. */
export type ContainerOperation = 'insert' | 'emplace' | 'element' | 'iterator' | 'remove' | 'clear' | 'query' | 'swap';

export const CONTAINER_OPERATIONS = table<ContainerOperation>({
  insert: 'push_back push_front push insert insert_after insert_or_assign append prepend enqueue store',
  emplace: 'emplace_back emplace_front emplace try_emplace',
  element: 'at front back top value load first last',
  iterator: 'begin end cbegin cend rbegin rend crbegin crend find lower_bound upper_bound before_begin',
  remove: 'erase erase_after pop_back pop_front pop remove remove_if removeAt removeOne removeAll',
  clear: 'clear reset',
  query: 'size empty count contains capacity reserve shrink_to_fit has_value length isEmpty max_size',
  swap: 'swap',
});

const TAKING =
  /(?:^|[_\d ])(?:free|delete|destroy|release|dispose|close|unref|take|adopt|own|add|append|push|insert|attach|register|set|post|put|send|submit|create|enqueue)/i;

/** Functions in the style of C borrow plain data, unless a word of their name says otherwise. */
export function soundsLikeTaking(name: string): boolean {
  return TAKING.test(name.replace(/([a-z])([A-Z])/g, '$1 $2'));
}
