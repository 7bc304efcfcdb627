/** C++ keywords, grouped by what they tell the repairs about the words around them. */

const words = (list: string): ReadonlySet<string> => new Set(list.split(' '));

export const BUILTIN_TYPES = words(
  'void bool char short int long float double signed unsigned auto wchar_t char8_t char16_t char32_t',
);

export const SPECIFIERS = words(
  'static inline extern virtual explicit constexpr consteval friend mutable thread_local',
);

export const CLASS_KEYS = words('class struct union');

export const ACCESS_LEVELS = words('public protected private');

/** Words that can only open a declaration, never continue one that a type name began. */
export const DECLARATION_OPENERS: ReadonlySet<string> = new Set([
  ...BUILTIN_TYPES,
  ...SPECIFIERS,
  ...CLASS_KEYS,
  ...ACCESS_LEVELS,
  ...words('namespace template typedef using enum typename static_assert decltype'),
]);

export const STATEMENT_OPENERS = words(
  'if for while do switch return break continue goto throw try delete case default',
);

export const KEYWORDS: ReadonlySet<string> = new Set([
  ...DECLARATION_OPENERS,
  ...STATEMENT_OPENERS,
  ...words('const volatile else catch new this operator sizeof noexcept override final nullptr true false'),
  ...words('and or not xor co_await co_return co_yield requires concept register'),
]);

/** What compilers add to a declaration, with or without arguments. */
export const DECORATION =
  /^(?:__attribute__|__declspec|alignas|_Noreturn|_Pragma|__pragma|_Nullable|_Nonnull|__(?:forceinline|inline|inline__|cdecl|stdcall|fastcall|restrict|restrict__|extension__|global__|device__|host__|shared__|constant__|forceinline__|bridge\w*|strong|weak|block|unsafe_unretained|autoreleasing)|PROGMEM)$/;
