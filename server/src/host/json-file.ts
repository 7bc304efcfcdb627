/** Reads the JSON files that users write or merge, where comments and trailing commas are welcome. */
import type * as Jsonc from 'jsonc-parser';
import { SourceFile } from '../source/source-file';
import { decode } from './decoding';
import { disk } from './disk';
import { causeOf, UserError } from './errors';
import { relativeTo } from './paths';

/** Gives `undefined` for a file with nothing but comments in it. */
export function readJsonFile(path: string): unknown {
  let text: string;
  try {
    text = decode(disk.fs.readFileSync(path)).text;
  } catch (error) {
    throw new UserError(`${relativeTo('.', path)} cannot be read because ${causeOf(error)}`);
  }
  try {
    // A compile database can be a hundred megabytes, which the built-in parser reads far sooner.
    return JSON.parse(text);
  } catch {
    return parseLeniently(path, text);
  }
}

function parseLeniently(path: string, text: string): unknown {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, to keep the start quick
  const { parse, printParseErrorCode } = require('jsonc-parser') as typeof Jsonc;
  const errors: Jsonc.ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (!errors[0]) return value;
  const { line, column } = new SourceFile(path, text).positionAt(errors[0].offset);
  const problem = printParseErrorCode(errors[0].error)
    .replace(/(?<=.)[A-Z]/g, ' $&')
    .toLowerCase();
  throw new UserError(`${relativeTo('.', path)}:${line}:${column}: this is not valid JSON: ${problem}`);
}
