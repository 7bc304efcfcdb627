/** The standard headers that the programs and their fixes use, and the names that each declares. */

export const HEADERS: Record<string, string[]> = Object.fromEntries(
  Object.entries({
    algorithm: 'find find_if remove remove_if max min copy copy_n',
    cstddef: 'size_t',
    cstdio: 'printf',
    cstdlib: 'malloc calloc free',
    cstring: 'memcpy',
    functional: 'function',
    iostream: 'cout endl',
    list: 'list',
    map: 'map',
    memory: 'unique_ptr shared_ptr weak_ptr make_unique make_shared enable_shared_from_this',
    stdexcept: 'runtime_error',
    string: 'string',
    string_view: 'string_view',
    utility: 'move swap exchange',
    vector: 'vector',
  }).map(([header, names]) => [header, names.split(' ')]),
);

export function headersFor(text: string) {
  const used = new Set(text.match(/(?<=std::)\w+|\b(printf|malloc|calloc|free|memcpy|size_t)\b/g));
  return Object.keys(HEADERS).filter((header) => HEADERS[header].some((name) => used.has(name)));
}
