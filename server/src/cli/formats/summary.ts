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
    (safety) => run.findings.filter(({ fixes }) => fixes.find(({ onRequest }) => !onRequest)?.safety === safety).length,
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
      : `No findings in ${run.skipped.length > 0 ? 'what could be read of ' : ''}${files}.`,
    skippedSummary(run),
    offers.length > 0 && `${offers.join('; ')}. Use --diff in place of --fix to look first.`,
  ];
  return `${lines.filter(Boolean).join('\n')}\n`;
}

function skippedSummary({ skipped }: Run): string | undefined {
  const whole = skipped.filter(({ part }) => !part).length;
  const regions = skipped.filter(({ part }) => part);
  const lines = new Set<string>();
  for (const { path, line = 1, endLine = 0 } of regions)
    for (let each = line; each <= endLine; each++) lines.add(`${each} ${path}`);
  const counts = [
    whole > 0 && plural(whole, 'file'),
    regions.length > 0 && `${plural(regions.length, 'region')} of ${plural(lines.size, 'line')}`,
  ].filter(Boolean);
  return counts.length > 0 ? `Skipped ${counts.join(' and ')}, where faults may go unseen.` : undefined;
}
