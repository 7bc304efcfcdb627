/** The C++ standard that a folder's CMake, Make or Meson files ask for. They are read, never run. */
import { folderOf, joinPath } from '../service/paths';
import { yearOf } from './config-schema';
import { textIfAny } from './disk';
import { absolute } from './paths';

export const BUILD_FILES = [
  'CMakeLists.txt',
  'CMakePresets.json',
  'GNUmakefile',
  'makefile',
  'Makefile',
  'Makefile.am',
  'meson.build',
];

const MAX_INCLUDE_DEPTH = 4;
const MAX_VALUES = 16;

const COMMENT = /#\[(=*)\[[^]*?\]\1\]|("(?:\\.|[^"\\\n])*")|(?<!\\)#.*/g;
const INCLUDE = /^[ \t]*(?:include\s*\(\s*"?([^\s")]+)|[-s]?include[ \t]+([^(\s].*))/gim;
const ASSIGNMENT = /\bset\s*\(\s*(\w+)\s+"?([^\s")]+)|^[ \t]*(?:export |override )?(\w+)[ \t]*[:?]*=[ \t]*(\S+)/gim;
const VARIABLE = /\$[({](\w+)[)}]/;
const VALUE = String.raw`((?:[\w+]|\$[({]\w+[)}])+)`;
const STANDARD = new RegExp(
  String.raw`(?:[-/]std[=:]|\bcpp_std\s*=\s*|\bcxx_std_|\b(?:CMAKE_)?CXX_STANDARD\b["\s:=]+)${VALUE}`,
  'g',
);

/** The oldest that they name, since a fix must compile whichever of their branches is taken. */
export function standardIn(folder: string): number | undefined {
  const text = BUILD_FILES.map((name) => readWithIncludes(joinPath(folder, name), folder, 0)).join('\n');
  const assignments = [...text.matchAll(ASSIGNMENT)].map((match) => [match[1] ?? match[3]!, match[2] ?? match[4]!]);
  const expand = (value: string, depth: number): string[] => {
    const [reference, name] = VARIABLE.exec(value) ?? [];
    if (!reference) return [value];
    const values = depth < MAX_INCLUDE_DEPTH ? assignments.filter(([each]) => each === name).slice(0, MAX_VALUES) : [];
    return values.flatMap(([, each]) =>
      expand(
        value.replace(reference, () => each!),
        depth + 1,
      ),
    );
  };
  const years = [...text.matchAll(STANDARD)].flatMap(([written, value]) =>
    // A bare number after `-std=` or `cpp_std=` would not be a C++ standard.
    expand(value!, 0).flatMap((each) => yearOf(/^[-/]std|^cpp_std/.test(written) ? each : `c++${each}`) ?? []),
  );
  return years.length > 0 ? Math.min(...years) : undefined;
}

function readWithIncludes(path: string, folder: string, depth: number): string {
  const text = (textIfAny(path) ?? '').replace(COMMENT, '$2');
  if (depth === MAX_INCLUDE_DEPTH) return text;
  const included = [...text.matchAll(INCLUDE)].flatMap(([, cmake, make]) => {
    const names = cmake && /^\w+$/.test(cmake) ? [`cmake/${cmake}.cmake`] : (cmake ?? make!).trim().split(/\s+/);
    return names.map((name) =>
      absolute(folder, name.replace('${CMAKE_CURRENT_LIST_DIR}', () => folderOf(path)).replace(/^\$[({]\w+[)}]/, '.')),
    );
  });
  return [text, ...[...new Set(included)].map((each) => readWithIncludes(each, folder, depth + 1))].join('\n');
}
