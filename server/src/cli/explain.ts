/** `ownlint explain [RULE]` */
import { FAMILIES, ruleById } from '../rules/catalogue';
import { rulePage } from '../service/rule-pages';

export function explain(id: string | undefined): void {
  const rule = id === undefined ? undefined : ruleById(id);
  if (rule) process.stdout.write(rulePage(rule));
  else if (id)
    process.stdout.write(
      `# ${id}\n\nA suppression comment suppresses nothing, or names no known rule. Remove or correct it.\n`,
    );
  else {
    const lists = Object.entries(FAMILIES).map(([family, rules]) =>
      [family, ...rules.map((each) => `  ${each.id.padEnd(24)}${each.severity.padEnd(9)}${each.docs.summary}`)].join(
        '\n',
      ),
    );
    process.stdout.write(`${lists.join('\n\n')}\n\nRun "ownlint explain RULE" for a rule's page.\n`);
  }
}
