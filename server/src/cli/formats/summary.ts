/** The lines that close a run on the terminal. */
import { DEFERRED } from '../../service/results';
import { plural } from '../output';
import { countOf, type Run } from './run';

export function closingSummary(run: Run): string {
  const counts = [
    plural(countOf(run, 'error'), 'error'),
    plural(countOf(run, 'warning'), 'warning'),
    plural(countOf(run, 'info') + countOf(run, 'hint'), 'piece of advice', 'pieces of advice'),
  ].filter((count) => !count.startsWith('0 '));
  const files = plural(run.files.length, 'file');
  const [safe, unsafe] = (['safe', 'unsafe'] as const).map(
    (safety) => run.findings.filter(({ fixes }) => fixes[0]?.safety === safety).length,
  );
  const deferred = run.findings.filter(({ withheld }) => withheld[0]?.reason === DEFERRED).length;
  const more = deferred > 0 ? ` and perhaps ${deferred} more` : '';
  const offers = [
    safe && `--fix would mend ${safe}`,
    (unsafe || deferred) && `--fix --unsafe-fixes would mend ${safe! + unsafe!}${more}`,
  ].filter(Boolean);
  const lines = [
    run.fixed > 0 && `Fixed ${plural(run.fixed, 'finding')}.`,
    counts.length > 0
      ? `Found ${counts.join(', ').replace(/, (?=[^,]*$)/, ' and ')} in ${files}.`
      : `No findings in ${files}.`,
    offers.length > 0 && `${offers.join('; ')}. Use --diff in place of --fix to look first.`,
  ];
  return `${lines.filter(Boolean).join('\n')}\n`;
}
