/** SARIF 2.1.0, within what GitHub code scanning accepts. */
import { VERSION } from '../../host/installation';
import { RULES } from '../../rules/catalogue';
import type { FixResult, Location } from '../../service/results';
import { rulePage } from '../../service/rule-pages';
import { ruleIds, UNUSED_SUPPRESSION } from '../../service/suppressions';
import { cached } from '../../source/maps';
import { json, shown } from '../output';
import { lineHashesOf } from './line-hashes';
import { fingerprintsOf, reasonOf, type Run } from './run';

const LEVELS = { error: 'error', warning: 'warning', info: 'note', hint: 'note' };
const MAX_DESCRIPTION = 1024;

export function sarif(run: Run): string {
  const fingerprints = fingerprintsOf(run);
  const hashes = new Map<string, string[]>();
  const lineHashAt = ({ file, line }: Location): string | undefined =>
    cached(hashes, file, () => lineHashesOf(run.bytesOf(file).toString()))[line - 1];
  const results = run.findings.map((finding, index) => ({
    ruleId: finding.rule,
    ruleIndex: ruleIds().indexOf(finding.rule),
    level: LEVELS[finding.severity],
    message: plain(finding.message),
    locations: [physical(finding)],
    relatedLocations: finding.related.map((note, id) => ({
      id: id + 1,
      ...physical(note),
      message: plain(note.message),
    })),
    partialFingerprints: { primaryLocationLineHash: lineHashAt(finding), 'ownlint/v1': fingerprints[index] },
    fixes: finding.fixes.map(fixOf),
  }));
  const toolExecutionNotifications = run.skipped.map((each) => ({
    level: each.internal ? 'error' : 'note',
    message: plain(`Skipped: ${reasonOf(each)}.`),
    locations: [
      {
        physicalLocation: {
          artifactLocation: artifact(each.path),
          region: each.line && { startLine: each.line, endLine: each.endLine },
        },
      },
    ],
  }));
  return json({
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'ownlint', semanticVersion: VERSION, rules: descriptors() } },
        invocations: [
          { executionSuccessful: !run.skipped.some(({ internal }) => internal), toolExecutionNotifications },
        ],
        columnKind: 'utf16CodeUnits',
        results,
      },
    ],
  });
}

function descriptors(): object[] {
  const unused = { text: 'A suppression comment suppresses nothing, or names no known rule.' };
  const rules = RULES.map((rule) => ({
    id: rule.id,
    shortDescription: { text: rule.docs.summary },
    fullDescription: { text: rule.docs.problem.slice(0, MAX_DESCRIPTION) },
    help: { text: rulePage(rule), markdown: rulePage(rule) },
    defaultConfiguration: { level: LEVELS[rule.severity] },
    properties: { tags: [LEVELS[rule.severity] === 'note' ? 'maintainability' : 'correctness'] },
  }));
  return [
    ...rules,
    {
      id: UNUSED_SUPPRESSION,
      shortDescription: unused,
      fullDescription: unused,
      help: unused,
      defaultConfiguration: { level: 'note' },
    },
  ];
}

/** In a SARIF message, square brackets make links and braces make placeholders. */
function plain(text: string): { text: string } {
  return { text: text.replace(/[[\]]/g, '\\$&').replace(/[{}]/g, '$&$&') };
}

function artifact(path: string): object {
  return { uri: shown(path).split('/').map(encodeURIComponent).join('/'), uriBaseId: '%SRCROOT%' };
}

function region({ line, column, endLine, endColumn }: Location): object {
  return { startLine: line, startColumn: column, endLine, endColumn };
}

function physical(location: Location): object {
  return { physicalLocation: { artifactLocation: artifact(location.file), region: region(location) } };
}

function fixOf({ title, safety, edits }: FixResult): object {
  const artifactChanges = [...new Set(edits.map(({ file }) => file))].map((file) => ({
    artifactLocation: artifact(file),
    replacements: edits
      .filter((edit) => edit.file === file)
      .map((edit) => ({ deletedRegion: region(edit), insertedContent: { text: edit.text } })),
  }));
  return { description: plain(title), artifactChanges, properties: { safety } };
}
