/** The output formats, by name. */
import { github, gitlab, junit } from './ci';
import { jsonReport } from './json';
import type { Run } from './run';
import { sarif } from './sarif';
import { compact, text } from './text';

export const FORMATS: Readonly<Record<string, (run: Run) => string>> = {
  text,
  compact,
  json: jsonReport,
  sarif,
  github,
  gitlab,
  junit,
};
