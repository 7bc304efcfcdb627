/** The rules' pages in Markdown, for `ownlint explain`, SARIF and the manual. */
import { FAMILIES } from '../rules/catalogue';
import type { Rule } from '../rules/rule';

export function rulePage({ id, severity, docs }: Rule): string {
  const code = (title: string, text: string): string => `## ${title}\n\n\`\`\`cpp\n${text.trim()}\n\`\`\``;
  const list = (title: string, items: readonly string[]): string[] =>
    items.length > 0 ? [`## ${title}\n\n${items.map((item) => `- ${item}`).join('\n')}`] : [];
  const parts = [
    `# ${id}`,
    `${docs.summary}. Default severity: ${severity}.`,
    docs.problem.trim(),
    code('Bad', docs.bad),
    code('Good', docs.good),
  ];
  return `${[...parts, ...list('When it stays silent', docs.silentOn), ...list('Fixes', docs.fixes)].join('\n\n')}\n`;
}

export function ruleIndex(): string {
  const tables = Object.entries(FAMILIES).map(([family, rules]) => {
    const rows = rules.map(
      ({ id, severity, docs }) =>
        `| [${id}](${id}.md) | ${severity} | ${docs.summary} | ${docs.fixes.length > 0 ? 'yes' : ''} |`,
    );
    return [`## ${family}\n`, '| Rule | Severity | Finds | Fix |', '| --- | --- | --- | --- |', ...rows].join('\n');
  });
  const opening =
    'An `error` is wrong on a path that the code shows. A `warning` is very likely wrong. `info` and `hint` are advice.';
  return `${['# Rules', opening, ...tables].join('\n\n')}\n`;
}
