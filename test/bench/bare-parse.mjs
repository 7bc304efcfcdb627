// The yardstick: tree-sitter parses the files named on standard input, on one thread. Prints the seconds that took.
import { readFileSync } from 'node:fs';
import Parser from 'tree-sitter';
import Cpp from 'tree-sitter-cpp';

const texts = readFileSync(0, 'utf8')
  .split('\n')
  .map((path) => readFileSync(path, 'utf8'));
const parser = new Parser();
parser.setLanguage(Cpp);
const start = performance.now();
for (const text of texts) parser.parse(text);
console.log((performance.now() - start) / 1000);
