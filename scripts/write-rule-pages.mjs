// Writes docs/rules/ from the docs in the rules' own files.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { loadSource } from './load-source.mjs';

const { RULES } = await loadSource('server/src/rules/catalogue.ts');
const { ruleIndex, rulePage } = await loadSource('server/src/service/rule-pages.ts');

rmSync('docs/rules', { recursive: true, force: true });
mkdirSync('docs/rules', { recursive: true });
writeFileSync('docs/rules/README.md', ruleIndex());
for (const rule of RULES) writeFileSync(`docs/rules/${rule.id}.md`, rulePage(rule));
