/** Whether a place in a file is open to C++: outside `extern "C"`, and not shared with C sources. */
import type { Unit } from '../model/entities';
import type { Program } from '../model/program';
import { HEADER } from '../source/file-kinds';

/** Comments, literals and directives, in which braces do not count, or else a brace with any linkage before it. */
const BRACES =
  /\/\/.*|\/\*[^]*?\*\/|(?:extern\s*"C"\s*)?[{}]|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|^[ \t]*#(?:.*\\\r?\n)*.*/gm;

/** The text that opens each of the braces around the offset. The tree keeps no trace of `extern "C"`. */
export function bracesAround({ file }: Unit, start: number, offset: number): string[] {
  const open: string[] = [];
  for (const [text] of file.text.slice(start, offset).matchAll(BRACES)) {
    if (text === '}') open.pop();
    else if (/^(?:extern[^]*)?\{$/.test(text)) open.push(text);
  }
  return open;
}

/** It is a header that stands under `extern "C"`, its own or that of a file that includes it. */
export function isReadAsC(program: Program, unit: Unit, offset: number): boolean {
  const underC = (home: Unit, at: number): boolean =>
    home.file.text.includes('"C"') && bracesAround(home, 0, at).some((text) => text !== '{');
  const name = unit.file.path.slice(unit.file.path.lastIndexOf('/'));
  return (
    (HEADER.test(unit.file.path) && underC(unit, offset)) ||
    program.units.some(
      (user) =>
        user !== unit &&
        program.includes.sees(user.file.path, unit.file.path) &&
        (user.file.path.endsWith('.c') ||
          user.directives.includes.some(({ path, start }) => `/${path}`.endsWith(name) && underC(user, start))),
    )
  );
}
