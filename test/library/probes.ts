/**
 * A use of each row of the library table. A probe is the body of a function that returns a number and frees all that
 * it makes. `@` stands for each of the names. `T` has a number `n`, and `alive` counts its objects.
 */
const probes = (exact) => (names, body) =>
  names.split(/\s+/).map((name) => ({ name, exact, body: body.replaceAll('@', name) }));

/** The machine has to work the number out. */
const exact = probes(true);
/** The machine may not know the number, but must not be wrong about it, nor see a fault. */
const open = probes(false);

const OWNERS = 'vector<U> v; for (int i = 1; i <= 3; i++) v.push_back(make(i));';
const LIST = 'list<U> v; for (int i = 1; i <= 3; i++) v.push_back(make(i));';
const CHAIN = 'forward_list<U> v; v.push_front(make(2)); v.push_front(make(1));';
const MAP = 'map<int, U> m; m[1] = make(1); m[2] = make(2);';
const RAW = 'T a(1), b(2), c(3); vector<T*> v{&a, &b, &c}, w{&a, &b, &c, &a, &b, &c};';
const ALL = 'v.begin(), v.end()';
const IS_TWO = '[](T* t) { return t->n == 2; }';
const LESS = '[](T* x, T* y) { return x->n < y->n; }';
const TEXT = "char* s = new char[16](); s[0] = '7';";
const WIDE = "wchar_t* s = new wchar_t[16](); s[0] = L'7';";
const SINK = 'FILE* f = fopen("/dev/null", "r+");';

/** The call borrows `s`, which the probe then frees. */
const lending = (names, call, before = TEXT) =>
  open(names, `${before} ${call}; delete[] s; return 0;`).map((each) => ({ ...each, lends: true }));
const withFile = (names, call) => lending(names, `${SINK} ${call}; fclose(f)`);

const TYPES = [
  exact('unique_ptr auto_ptr shared_ptr', '{ @<T> p(new T(1)); } return alive;'),
  exact('auto_ptr', '@<T> p(new T(1)); @<T> q = p; return p.get() == nullptr;'),
  exact('weak_ptr', '@<T> w; { auto p = make_shared<T>(1); w = p; } return alive;'),
  exact('vector deque list', '@<U> v; v.push_back(make(1)); v.push_back(make(2)); return v.front()->n * 10 + alive;'),
  exact('forward_list', `${CHAIN} return v.front()->n;`),
  exact('initializer_list', 'T a(1), b(2); @<T*> v = {&a, &b}; return v.size();'),
  exact('array', '{ @<U, 2> v; v[1] = make(1); } return alive;'),
  exact('stack', '@<U> v; v.push(make(1)); v.push(make(2)); return v.top()->n;'),
  exact('queue', '@<U> v; v.push(make(1)); v.push(make(2)); v.pop(); return v.front()->n * 10 + alive;'),
  open('priority_queue', '@<int> v; v.push(1); v.push(3); v.push(2); return v.top();'),
  exact(
    'set multiset unordered_set unordered_multiset',
    'T a(1); @<T*> v; v.insert(&a); v.insert(&a); return v.size();',
  ),
  exact(
    'map multimap unordered_map unordered_multimap',
    '@<int, U> m; m.emplace(1, make(1)); m.emplace(1, make(2)); return alive;',
  ),
  exact('optional', '@<U> o = make(1); o = nullopt; return alive;'),
  exact('atomic', '@<T*> p(new T(1)); delete p.load(); return alive;'),
  exact('pair tuple', '{ @<int, U> both(1, make(1)); } return alive;'),
  exact('variant', '@<int, U> v = make(1); v = 2; return alive;'),
  exact('function', '@<int()> f; { auto p = make_shared<T>(4); f = [p] { return p->n; }; } return f() * 10 + alive;'),
  exact('reference_wrapper', 'T a(5); @<T> r = a; return r.get().n;'),
  exact(
    'enable_shared_from_this shared_from_this',
    'auto p = make_shared<Self>(); auto q = p->strong(); return p.use_count();',
  ),
  exact('weak_from_this', 'auto p = make_shared<Self>(); auto q = p->weak(); return p.use_count();'),
  lending('string string_view stringstream ostringstream istringstream', '@ t(s)'),
  lending('wstring wstring_view', '@ t(s)', WIDE),
  lending('basic_string basic_string_view', '@<char> t(s)'),
  lending('span', '@<char> t(s, 4)'),
  open('u16string u32string', '@ t(3, 7); return t.size();'),
  lending('ofstream ifstream fstream', '@ t; t.is_open()'),
  lending('ostream', 'stringstream b; @& t = b; t << s'),
  lending('istream iostream', 'stringstream b("x"); @& t = b; t.getline(s, 4)'),
  open('thread jthread', 'T a(1); @ t([&a] { a.n++; }); t.join(); return a.n;'),
  open(
    `mutex recursive_mutex shared_mutex timed_mutex shared_timed_mutex condition_variable condition_variable_any
    once_flag atomic_flag atomic_bool atomic_int`,
    'static_assert(!is_copy_constructible_v<@>); @ one; return 0;',
  ),
  open(
    'lock_guard unique_lock scoped_lock shared_lock',
    'static_assert(!is_copy_constructible_v<@<shared_mutex>>); return 0;',
  ),
  open('future promise', 'static_assert(!is_copy_constructible_v<@<int>>); return 0;'),
  open('packaged_task', 'static_assert(!is_copy_constructible_v<@<int()>>); return 0;'),
];

const METHODS = [
  exact(
    'push_back push_front emplace_back emplace_front',
    `${LIST} v.@(make(9)); return v.front()->n * 10 + v.back()->n;`,
  ),
  exact('insert emplace', `${OWNERS} v.@(v.begin() + 1, make(9)); return v[1]->n * 10 + v[2]->n;`),
  exact('insert_after emplace_after', `${CHAIN} v.@(v.before_begin(), make(9)); return v.front()->n;`),
  exact('insert_or_assign try_emplace emplace', `${MAP} m.@(1, make(9)); return m.at(1)->n * 10 + alive;`),
  exact('emplace_hint', `${MAP} m.@(m.end(), 3, make(9)); return m[3]->n * 10 + alive;`),
  exact('pop_back pop_front clear', `${LIST} v.@(); return alive * 10 + (v.empty() ? 0 : v.front()->n);`),
  exact('erase', `${OWNERS} return (*v.@(v.begin()))->n * 10 + alive;`),
  exact('erase', `${MAP} m.@(1); return alive;`),
  exact('erase_after', `${CHAIN} v.@(v.begin()); return v.front()->n * 10 + alive;`),
  open('extract', `${MAP} auto node = m.@(1); return alive;`),
  exact('remove', 'T a(1), b(2); list<T*> v{&a, &b, &a}; v.@(&a); return v.size();'),
  exact('remove_if', `${LIST} v.@([](const U& t) { return t->n != 2; }); return alive;`),
  exact('value', 'optional<U> o = make(4); return o.@()->n;'),
  exact('value_or', 'T a(4); optional<T*> o; return o.@(&a)->n;'),
  exact('has_value reset', 'optional<U> o = make(4); int had = o.has_value(); o.reset(); return had * 10 + alive;'),
  exact('begin cbegin', `${OWNERS} return (*v.@())->n;`),
  exact('end cend', `${OWNERS} return (*(v.@() - 1))->n;`),
  exact('find', `${MAP} return m.@(2)->second->n * 10 + (m.@(3) == m.end());`),
  open('rbegin crbegin', `${OWNERS} return (*v.@())->n;`),
  open('rend crend', `${OWNERS} return (*(v.@() - 1))->n;`),
  open('lower_bound upper_bound', `${MAP} return m.@(1)->second->n;`),
  exact('data', `${OWNERS} return v.@()[1]->n;`),
  exact('size empty', `${OWNERS} return v.@();`),
  exact('count contains', `${MAP} return m.@(1) * 10 + m.@(3);`),
  exact('reserve', `${OWNERS} v.@(9); return v.size() * 10 + alive;`),
  exact('shrink_to_fit', `${OWNERS} v.@(); return v.size() * 10 + alive;`),
  open('capacity max_size', `${OWNERS} return v.@() >= 3;`),
  exact('resize', `${OWNERS} v.@(1); return alive;`),
  exact('assign', 'vector<shared_ptr<T>> v{make_shared<T>(1)}; v.@(2, nullptr); return alive;'),
  open('fill', 'T a(1), b(2); array<T*, 1> v{&a}; v.@(&b); return v[0]->n;'),
  exact('swap', `${OWNERS} vector<U> w; w.@(v); v.clear(); return alive;`),
  exact('splice', `${LIST} list<U> w; w.@(w.end(), v, v.begin()); v.clear(); return w.front()->n * 10 + alive;`),
  exact('sort reverse', `${LIST} v.@(); return alive;`),
  open('unique', `${LIST} v.@(); return alive;`),
  open('merge', `${MAP} map<int, U> n; n.@(m); m.clear(); return alive;`),
  open('splice_after', `${CHAIN} forward_list<U> w; w.@(w.before_begin(), v); return alive;`),
  exact('get', 'U p = make(3); return p.@()->n;'),
  exact('reset', 'U p = make(1); p.@(new T(2)); return p->n * 10 + alive;'),
  exact('release', 'U p = make(1); T* t = p.@(); p = nullptr; int n = alive; delete t; return n;'),
  exact(
    'lock expired use_count',
    'auto p = make_shared<T>(1); weak_ptr<T> w = p; auto q = w.lock(); return p.use_count() * 10 + w.expired();',
  ),
  open('owner_before', 'auto p = make_shared<T>(1); return p.@(p);'),
  exact('store exchange', 'T a(1), b(2); atomic<T*> p(&a); p.@(&b); return p.load()->n;'),
  exact('fetch_add fetch_sub', 'atomic<int> n(5); int old = n.@(2); return old * 10 + n.load();'),
  open(
    'compare_exchange_weak compare_exchange_strong',
    'T a(1), b(2); atomic<T*> p(&a); T* old = &a; while (!p.@(old, &b)) {} return 0;',
  ),
  exact('length', 'string t = "four"; return t.@();'),
  open('c_str', 'string t = "four"; return t.@()[0];'),
  lending('rfind compare starts_with ends_with find_first_of find_last_of find_first_not_of', 'string t = "a"; t.@(s)'),
  open('substr', 'string t = "four"; return t.@(1).size();'),
  lending('subspan first last', 'span<char> t(s, 4); t.@(1)'),
  lending('append', 'string t; t.@(s)'),
  lending('replace', 'string t = "a"; t.@(0, 1, s)'),
  open('str', 'stringstream t("four"); return t.@().size();'),
  open('to_string to_wstring', 'return @(1234).size();'),
  lending('copy', 'string t = "a"; t.@(s, 1)'),
  lending('get getline read readsome', 'stringstream t("a"); t.@(s, 2)'),
  exact('index', 'variant<int, U> v = make(1); return v.@();'),
];

const C_FUNCTIONS = [
  open('malloc valloc', 'void* p = @(64); free(p); return 0;'),
  open('aligned_alloc memalign', 'void* p = @(64, 64); free(p); return 0;'),
  exact('calloc', 'T** p = (T**)@(2, sizeof(T*)); int zero = p[1] == nullptr; free(p); return zero;'),
  open('strdup', 'char* p = @("a"); free(p); return 0;'),
  open('strndup', 'char* p = @("a", 1); free(p); return 0;'),
  open('wcsdup', 'wchar_t* p = @(L"a"); free(p); return 0;'),
  open('realloc', 'void* p = malloc(8); p = @(p, 64); free(p); return 0;'),
  open('reallocarray', 'void* p = malloc(8); p = @(p, 8, 8); free(p); return 0;'),
  open('exit _Exit _exit quick_exit', 'T* t = new T(1); if (alive == 0) { delete t; @(1); } delete t; return 0;'),
  open('abort terminate __builtin_trap', 'T* t = new T(1); if (alive == 0) { delete t; @(); } delete t; return 0;'),
  open('longjmp', 'jmp_buf at; T* t = new T(1); if (alive == 0) { delete t; @(at, 1); } delete t; return 0;'),
  lending('qsort', '@(s, 2, 1, [](const void*, const void*) { return 0; })'),
  exact('memcpy memmove', 'T a(1); T* from = &a; T* to = nullptr; return @(&to, &from, sizeof to) == &to;'),
  exact('memset', `${TEXT} int same = @(s, 0, 4) == s; delete[] s; return same;`),
  lending('wmemcpy wmemmove wcsncpy wcsncat wcsncmp', '@(s, L"a", 1)', WIDE),
  lending('wmemset', "@(s, L'a', 1)", WIDE),
  exact('strlen', 'return @("four");'),
  exact('strcmp', 'return @("a", "b") < 0;'),
  lending('strchr strrchr', "@(s, '7')"),
  lending('memchr', "@(s, '7', 4)"),
  lending('strstr strcasestr strpbrk strtok strcasecmp strspn strcspn strcoll sprintf', '@(s, "a")'),
  exact('strcpy strcat', `${TEXT} int same = @(s, "a") == s; delete[] s; return same;`),
  lending('strncpy strncat strncmp strncasecmp memcmp', '@(s, "a", 1)'),
  lending('wcschr wcsrchr', "@(s, L'7')", WIDE),
  lending('wcsstr wcscpy wcscat wcscmp', '@(s, L"a")', WIDE),
  lending('wcslen', '@(s)', WIDE),
  lending('wprintf', '@(s + 1)', WIDE),
  lending('swprintf', '@(s, 4, L"a")', WIDE),
  lending('mbstowcs', '@(s, "a", 4)', WIDE),
  lending('wcstombs', '@(s, L"a", 4)'),
  lending('snprintf', '@(s, 4, "a")'),
  lending('vsprintf', 'va_list rest{}; @(s, "a", rest)'),
  lending('vsnprintf', 'va_list rest{}; @(s, 4, "a", rest)'),
  lending('vprintf', 'va_list rest{}; @(s + 1, rest)'),
  lending('strftime', 'tm when{}; @(s, 8, "%Y", &when)'),
  lending('scanf', 'if (alive) @("%3s", s)'),
  lending('sscanf', '@("a", "%3s", s)'),
  lending('printf', '@("%.0s", s)'),
  lending('puts perror system', 'if (alive) @(s)'),
  lending('putchar', 'if (alive) @(*s)'),
  lending('atoi atol atoll atof stoi stol stod getenv', '@(s)'),
  lending('strnlen', '@(s, 4)'),
  lending('strtol strtoul strtoll strtoull', '@(s, nullptr, 10)'),
  lending('strtod strtof', '@(s, nullptr)'),
  lending('read write', '@(-1, s, 1)'),
  lending('pread pwrite recv', '@(-1, s, 1, 0)'),
  lending('readlink', '@("/", s, 4)'),
  lending('stat', 'struct stat about; @(s, &about)'),
  lending('fstat', 'struct stat about; @(*s, &about)'),
  lending('fopen', 'if (FILE* f = @(s, "r")) fclose(f)'),
  withFile('fgets', '@(s, 4, f)'),
  withFile('fread fwrite', '@(s, 1, 1, f)'),
  withFile('fscanf fprintf', '@(f, "%3s", s)'),
  withFile('vfprintf', 'va_list rest{}; @(f, s, rest)'),
  withFile('fputs', '@(s, f)'),
  withFile('fputc', '@(*s, f)'),
  withFile('getc fgetc fflush', '@(f)'),
  open('rand clock getchar', 'return alive ? @() : 0;'),
  open('time', 'time_t now; return @(&now) > 0;'),
  open('abs', 'return @(-2);'),
  open('to_string srand setw setprecision setfill', '@(2); return 0;'),
];

const FUNCTIONS = [
  open('operatornew operatordelete', 'void* p = ::operator new(8); ::operator delete(p); return 0;'),
  open('operatornew[] operatordelete[]', 'void* p = ::operator new[](8); ::operator delete[](p); return 0;'),
  exact('make_unique make_shared', '{ auto p = @<T>(1); } return alive;'),
  exact('make_unique_for_overwrite', '{ auto p = @<T>(); } return alive;'),
  exact(
    'static_pointer_cast const_pointer_cast reinterpret_pointer_cast dynamic_pointer_cast',
    'auto p = make_shared<T>(1); auto q = @<T>(p); return p.use_count();',
  ),
  exact('assert', 'T* t = new T(1); @(t); delete t; return alive;'),
  exact('move forward', 'U p = make(1); U q = std::@<U&&>(std::move(p)); return p == nullptr;'),
  exact('as_const', 'T a(3); return @(a).n;'),
  exact('launder', 'T a(3); return @(&a)->n;'),
  exact('__builtin_expect', 'return @(3, 0);'),
  exact('addressof', 'T a(3); return @(a)->n;'),
  exact('ref cref', 'T a(3); return @(a).get().n;'),
  exact('swap', 'U p = make(1), q = make(2); @(p, q); return p->n;'),
  exact('exchange', 'U p = make(1); U q = @(p, make(2)); return p->n * 10 + q->n;'),
  exact('make_pair make_tuple', 'auto both = @(1, make(4)); return get<1>(both)->n * 10 + alive;'),
  exact('make_optional', '{ auto o = @(make(4)); } return alive;'),
  open('make_any', 'auto p = make_shared<T>(1); auto a = @<shared_ptr<T>>(p); p = nullptr; return alive;'),
  exact('get_if', 'variant<int, U> v = make(4); return (*@<U>(&v))->n * 10 + (@<int>(&v) == nullptr);'),
  exact('holds_alternative', 'variant<int, U> v = make(4); return @<U>(v) * 10 + @<int>(v);'),
  open('tie', 'T a(3); T* t = nullptr; int n = 0; @(t, n) = make_pair(&a, 1); return t->n;'),
  exact('bind', 'function<void()> f; { auto p = make_shared<T>(1); f = std::@(look, p); } return alive;'),
  exact('min max', 'return @(2, 3);'),
  exact('begin cbegin', `${OWNERS} return (*std::@(v))->n;`),
  exact('end cend prev', `${OWNERS} return (*prev(std::cend(v)))->n * 10 + (std::end(v) == v.end());`),
  exact('next', `${LIST} return (*@(v.begin()))->n;`),
  exact('advance', `${LIST} auto at = v.begin(); @(at, 2); return (*at)->n;`),
  exact('distance', `${LIST} return @(${ALL});`),
];

const ALGORITHMS = [
  exact('find', `${RAW} return (*@(${ALL}, &b))->n;`),
  exact('find_if find_if_not', `${RAW} return (*@(${ALL}, ${IS_TWO}))->n;`),
  exact('remove', `${RAW} v.erase(std::@(${ALL}, &a), v.end()); return v.size() * 10 + v[0]->n;`),
  exact('remove_if', `${RAW} v.erase(@(${ALL}, ${IS_TWO}), v.end()); return v.size() * 10 + v[1]->n;`),
  exact('erase', `${RAW} std::@(w, &a); return w.size();`),
  exact('erase_if', `${OWNERS} @(v, [](const U& t) { return t->n == 2; }); return alive;`),
  exact('for_each', `vector<T*> v{new T(1), new T(2)}; @(${ALL}, [](T* t) { delete t; }); return alive;`),
  exact('any_of all_of none_of count_if', `${RAW} return @(${ALL}, ${IS_TWO});`),
  open('count binary_search', `${RAW} return @(${ALL}, &b) >= 0;`),
  open('is_sorted next_permutation', `${RAW} return @(${ALL}) >= 0;`),
  open('equal lexicographical_compare includes', `${RAW} return @(${ALL}, ${ALL});`),
  open('accumulate', `${RAW} return @(${ALL}, 0, [](int sum, T* t) { return sum + t->n; });`),
  open('min_element max_element adjacent_find', `${RAW} return (*@(${ALL}, ${LESS}))->n;`),
  open('lower_bound upper_bound', `${RAW} return (*@(${ALL}, &b, ${LESS}))->n;`),
  exact('sort stable_sort make_heap push_heap pop_heap sort_heap reverse', `${OWNERS} @(${ALL}); return alive;`),
  exact('partial_sort nth_element rotate', `${OWNERS} @(v.begin(), v.begin() + 1, v.end()); return alive;`),
  exact('shuffle', `${OWNERS} @(${ALL}, mt19937()); return alive;`),
  open('partition stable_partition', `${RAW} return @(${ALL}, ${IS_TWO}) - v.begin();`),
  open('fill', `${RAW} @(${ALL}, &c); return v[0]->n;`),
  open('fill_n', `${RAW} @(v.begin(), 2, &c); return v[0]->n;`),
  open('replace', `${RAW} @(${ALL}, &a, &c); return v[0]->n;`),
  open(
    'copy reverse_copy unique_copy uninitialized_copy swap_ranges',
    `${RAW} @(${ALL}, w.begin() + 1); return w[1]->n;`,
  ),
  open('copy_n', `${RAW} @(v.begin(), 2, w.begin() + 1); return w[1]->n;`),
  open('copy_backward move_backward', `${RAW} @(${ALL}, w.end() - 1); return w[2]->n;`),
  open('rotate_copy', `${RAW} @(v.begin(), v.begin() + 1, v.end(), w.begin()); return w[0]->n;`),
  open('remove_copy', `${RAW} @(${ALL}, w.begin(), &a); return w[0]->n;`),
  open('sample', `${RAW} @(${ALL}, w.begin() + 1, 3, mt19937()); return w[1]->n;`),
  open(
    'merge set_union set_intersection set_difference set_symmetric_difference',
    `${RAW} @(${ALL}, ${ALL}, w.begin(), ${LESS}); return w[1]->n;`,
  ),
  open('copy_if remove_copy_if', `${RAW} @(${ALL}, w.begin(), ${IS_TWO}); return w[0]->n * 10 + w[1]->n;`),
  open('transform', `${RAW} @(${ALL}, w.begin(), [&c](T*) { return &c; }); return w[0]->n;`),
  open('unique', `${RAW} return @(${ALL}) - v.begin();`),
  open('iota', `vector<int> v{0, 0}; @(${ALL}, 4); return v[1];`),
  open('generate', `${RAW} @(${ALL}, [&c] { return &c; }); return v[0]->n;`),
  open('iter_swap', `${RAW} @(v.begin(), v.begin() + 1); return v[0]->n;`),
];

export const PROBES = [TYPES, METHODS, C_FUNCTIONS, FUNCTIONS, ALGORITHMS].flat(2);

const HEADERS = `algorithm any array atomic cassert condition_variable csetjmp cstdarg cstdio cstdlib cstring ctime cwchar
  deque forward_list fstream functional future iomanip list malloc.h map memory mutex numeric optional queue random set
  shared_mutex span sstream stack string sys/socket.h sys/stat.h thread tuple unistd.h unordered_map unordered_set utility
  variant vector`;

export const PRELUDE = `${HEADERS.split(/\s+/)
  .map((name) => `#include <${name}>`)
  .join('\n')}
using namespace std;
int alive = 0;
struct T {
  int n;
  explicit T(int n = 0) : n(n) { alive++; }
  T(const T&) = delete;
  virtual ~T() { alive--; }
};
using U = unique_ptr<T>;
U make(int n) { return U(new T(n)); }
void look(shared_ptr<T>) {}
struct Self : enable_shared_from_this<Self> {
  shared_ptr<Self> strong() { return shared_from_this(); }
  weak_ptr<Self> weak() { return weak_from_this(); }
};
`;
