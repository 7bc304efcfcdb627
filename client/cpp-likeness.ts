/** Tells pasted C++ from prose and from other languages. */

const SAMPLED = 20_000;
const CERTAIN =
  /^[ \t]*#[ \t]*include[ \t]*[<"]|\bstd::\w|\b(?:unique|shared|weak)_ptr ?<|^[ \t]*(?:public|private|protected):/m;
const LIKELY = [/\b(?:struct|class) \w+\s*[:{]/, /\w ?\* ?\w+ ?[;=,)]/, /\w->\w/, /\b(?:nullptr|NULL|delete)\b/];

export function looksLikeCpp(text: string): boolean {
  const sample = text.slice(0, SAMPLED);
  if (!/[;{}][ \t]*\r?$/m.test(sample) || /\$\w+->|\bfn \w+\(|^use std::/m.test(sample)) return false;
  return CERTAIN.test(sample) || LIKELY.filter((sign) => sign.test(sample)).length >= 3;
}
