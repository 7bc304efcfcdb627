/** The JSON Schema of `.ownlint.json`. The build also writes it to a file, for editors. */
import { ruleById } from '../rules/catalogue';
import { SEVERITIES, type Severity } from '../rules/rule';
import type { Settings } from '../service/settings';
import { ruleIds } from '../service/suppressions';

export const STANDARDS = ['98', '03', '11', '14', '17', '20', '23', '26'].map((year) => `c++${year}`);

export interface Config {
  readonly rules?: Readonly<Record<string, Severity | 'off'>>;
  readonly exclude?: readonly string[];
  readonly includePaths?: readonly string[];
  readonly std?: string;
  readonly pointers?: Settings['pointers'];
  readonly macros?: readonly string[] | Readonly<Record<string, string | null>>;
  readonly takesOwnership?: readonly string[];
}

export function configSchema(): { readonly properties: Readonly<Record<string, object>> } & Record<string, unknown> {
  const texts = (description: string): object => ({
    description,
    type: 'array',
    items: { type: 'string', minLength: 1 },
  });
  const level = (id: string): object => ({
    description: ruleById(id)?.docs.summary ?? 'A suppression comment is not needed, or names no known rule',
    enum: [...SEVERITIES, 'off'],
  });
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'ownlint configuration',
    type: 'object',
    additionalProperties: false,
    allowComments: true,
    allowTrailingCommas: true,
    properties: {
      $schema: { type: 'string' },
      version: { description: 'The version of this format. A file without one is version 1.', enum: [1] },
      rules: {
        description: 'A severity, or "off", for each rule that is to differ from its default.',
        type: 'object',
        additionalProperties: false,
        properties: Object.fromEntries(ruleIds().map((id) => [id, level(id)])),
      },
      exclude: texts('Globs of files and folders that get no findings, relative to this file.'),
      includePaths: texts('Folders in which includes are looked for, relative to this file.'),
      std: { description: 'The C++ standard that fixes must compile under.', enum: STANDARDS },
      pointers: {
        description: "The project's own smart pointer templates, by name.",
        type: 'object',
        additionalProperties: { enum: ['unique', 'shared', 'weak'] },
      },
      macros: {
        description: 'Macros to blank out, as a list of names, or their expansions: { "DISPOSE(p)": "delete p" }.',
        type: ['array', 'object'],
        items: { type: 'string' },
        additionalProperties: { type: ['string', 'null'] },
      },
      takesOwnership: texts('Functions that take over the pointers they are given, by plain or qualified name.'),
    },
  };
}

/** 2017 for `c++17` and `gnu++1z`. */
export function yearOf(std: string): number | undefined {
  const [, written] = /^(?:c|gnu)\+\+(\w\w)$/i.exec(std) ?? [];
  const digits = { '0x': '11', '1y': '14', '1z': '17', '2a': '20', '2b': '23', '2c': '26' }[written ?? ''] ?? written;
  return STANDARDS.includes(`c++${digits}`) ? Number(digits) + (digits === '98' ? 1900 : 2000) : undefined;
}
