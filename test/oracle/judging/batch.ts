/**
 * Joins programs into a few translation units, each program in its own namespace, so that g++ starts once for many.
 * The sources of one program go to different units, which keeps errors of incomplete types and of linking.
 */
import { HEADERS } from '../writing/headers';
import type { Files } from '../writing/layout';

const HEADER_OF = new Map(Object.entries(HEADERS).flatMap(([header, names]) => names.map((name) => [name, header])));
/** These come with any header of the C++ library. */
const EVERYWHERE = new Set(['move', 'swap', 'size_t']);
/** An unqualified `find` is the program's own, unless it is given a range. */
const LIBRARY_NAME = /\bstd::(\w+)|(?<![\w.>])(?!find\((?!.*begin\())(\w+)(?=[<(])|\b(cout)\b/g;

export const sourcesOf = (files: Files) => Object.keys(files).filter((name) => name.endsWith('.cpp'));

/**
 * A source with its own headers written in and the standard ones left out.
 * Undefined where the precompiled header might hide a missing `#include`: such a program is built alone.
 */
function expand(files: Files, source: string) {
  const included = new Set<string>();
  let doubtful = false;
  const read = (name: string): string[] =>
    files[name].split('\n').flatMap((line) => {
      const [, bracket, header] = /^\s*#\s*include\s*([<"])(.*)[>"]/.exec(line) ?? [];
      if (header) {
        const known = header in (bracket === '<' ? HEADERS : files);
        const again = included.has(header);
        doubtful ||= !known;
        included.add(header);
        return bracket === '"' && known && !again ? read(header) : [];
      }
      for (const [, qualified, called, stream] of line.matchAll(LIBRARY_NAME)) {
        const used = qualified ?? called ?? stream;
        const home = HEADER_OF.get(used);
        if (EVERYWHERE.has(used))
          doubtful ||= !['utility', 'memory', 'iostream', 'vector', 'cstddef'].some((each) => included.has(each));
        else if (home) doubtful ||= !included.has(home);
        else doubtful ||= !!qualified;
      }
      return /^#pragma once/.test(line) ? [] : [line];
    });
  const text = read(source).join('\n');
  const undefine = [...text.matchAll(/^#define (\w+)/gm)].map(([, macro]) => `#undef ${macro}`);
  return doubtful ? undefined : [text, ...undefine].join('\n');
}

export const canJoin = (files: Files) => sourcesOf(files).every((source) => expand(files, source) !== undefined);

/** The sources of an executable that runs the program whose index is its argument. */
export function joinPrograms(programs: Files[]): Files {
  const units: Files = {};
  programs.forEach((files, index) => {
    for (const source of sourcesOf(files))
      units[source] =
        `${units[source] ?? ''}#line 1 "program${index}"\nnamespace program${index} {\n${expand(files, source)}\n}\n`;
  });
  units['main.cpp'] += `#line 1 "driver"
int main(int, char** arguments) {
  int (*programs[])() = {${programs.map((_, index) => `program${index}::main`).join(', ')}};
  return programs[atoi(arguments[1])]();
}
`;
  return units;
}

/** The indexes of the programs that the compiler's or the linker's complaints name. */
export function blamedBy(complaints: string) {
  return new Set([...complaints.matchAll(/\bprogram(\d+):/g)].map(([, index]) => Number(index)));
}
