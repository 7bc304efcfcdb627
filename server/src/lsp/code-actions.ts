/** Quick fixes, suppressions, and the action that applies all safe fixes. */
import type { CodeAction, CodeActionParams } from 'vscode-languageserver';
import type { Analysis, Report } from '../service/analysis';
import { fixAll, type Proposal } from '../service/fix-all';
import { isOffered, planFix, verifyFix, type ResolvedFix } from '../service/fixes';
import { UNUSED_SUPPRESSION } from '../service/suppressions';
import type { FileEdit } from '../source/edits';
import { codeRegions } from '../source/fences';
import { HEADER } from '../source/file-kinds';
import { diagnosticOf, offsetOf } from './convert';
import type { Workspace } from './workspace';
import { workspaceEditOf, type EditSupport } from './workspace-edit';

export const FIX_ALL = 'source.fixAll.ownlint';

export interface ActionSupport extends EditSupport {
  readonly lazy: boolean;
  readonly disabled: boolean;
}

/** Finds the fix again when the client asks for its edits. Without `rule`, it stands for all safe fixes. */
interface Ticket {
  readonly path: string;
  readonly version: number;
  readonly rule?: string;
  readonly start?: number;
  /** Its title. */
  readonly fix?: string;
}

export class CodeActions {
  constructor(
    private readonly workspace: Workspace,
    private readonly support: ActionSupport,
  ) {}

  list(path: string, { range, context }: CodeActionParams): CodeAction[] {
    const { workspace, support } = this;
    const file = workspace.sources.fileAt(path)!;
    const { version } = workspace.buffers.get(path)!;
    const wants = (kind: string): boolean => !!context.only?.some((only) => `${kind}.`.startsWith(`${only}.`));
    const [start, end] = [offsetOf(file, range.start), offsetOf(file, range.end)];
    const reports =
      !context.only || wants('quickfix')
        ? workspace.check(path).reports.filter(({ place }) => place.start <= end && start <= place.end)
        : [];
    if (!support.lazy) workspace.distrustDisk();
    const actions = [
      ...reports.flatMap((report) => this.fixesFor(report, version)),
      ...reports.flatMap((report) => this.suppressionsFor(report)),
    ];
    if (wants(FIX_ALL)) {
      const all = { title: 'Apply all safe ownlint fixes', kind: FIX_ALL, data: { path, version } };
      actions.push(support.lazy ? all : this.resolve(all));
    }
    return actions;
  }

  /** Throws, with words for the user, where the fix no longer holds. */
  resolve(action: CodeAction): CodeAction {
    const { workspace, support } = this;
    const ticket = action.data as Ticket | undefined;
    if (!ticket || action.edit) return action;
    const { path, version, rule, start, fix } = ticket;
    if (workspace.buffers.get(path)?.version !== version)
      throw new Error('The file has changed since this fix was offered.');
    workspace.catchUp(path);
    if (!rule) return { ...action, edit: workspaceEditOf(workspace, this.safeEdits(path), action.title, support) };
    const report = workspace.check(path).reports.find((each) => each.rule === rule && each.place.start === start);
    if (!report) throw new Error('The finding is gone.');
    const index = report.fixes.findIndex(({ title }) => title === fix);
    if (index < 0) throw new Error('Other files have changed since this fix was offered.');
    workspace.distrustDisk();
    const resolved = verifyFix(workspace.sources, this.plan(report, index));
    if (!isOffered(resolved)) throw new Error(whyWithheld(resolved));
    return { ...action, edit: workspaceEditOf(workspace, resolved.edits, action.title, support) };
  }

  private fixesFor(report: Report, version: number): CodeAction[] {
    const { workspace, support } = this;
    const diagnostics = [diagnosticOf(report, workspace.uriOf)];
    const planned = report.fixes.map((_, index) => this.plan(report, index));
    const fixes = support.lazy ? planned : planned.map((fix) => verifyFix(workspace.sources, fix));
    const offered = fixes.flatMap((fix): CodeAction[] => {
      if (!isOffered(fix)) return [];
      const ticket: Ticket = {
        path: report.place.file.path,
        version,
        rule: report.rule,
        start: report.place.start,
        fix: fix.title,
      };
      const work = support.lazy
        ? { data: ticket }
        : { edit: workspaceEditOf(workspace, fix.edits, fix.title, support) };
      return [{ title: fix.title, kind: 'quickfix', diagnostics, isPreferred: fix === fixes.find(isOffered), ...work }];
    });
    const withheld = fixes.flatMap((fix) =>
      isOffered(fix) || !support.disabled
        ? []
        : [{ title: fix.title, kind: 'quickfix', diagnostics, disabled: { reason: whyWithheld(fix) } }],
    );
    return [...offered, ...withheld];
  }

  /** A fix that reaches a header is planned again with every file that uses the header in view. */
  private plan(report: Report, index: number): ResolvedFix {
    const { workspace } = this;
    const { path } = report.place.file;
    const near = planFix(workspace.sources, report, report.fixes[index]!);
    if (!isOffered(near)) return near;
    const isIncluded = HEADER.test(path) || workspace.sources.includes.filesSeeing(path).length > 1;
    if (!isIncluded && near.edits.every(({ file }) => file.path === path)) return near;
    const { reports } = workspace.wideAnalysisOf(path).check(path);
    const same = reports.find(({ rule, place }) => rule === report.rule && place.start === report.place.start);
    const fix = same?.fixes.find(({ title }) => title === near.title);
    const wide = same && fix && planFix(workspace.sources, same, fix);
    if (wide && !isOffered(wide)) return wide;
    const reason = wide ? workspace.obstacleTo(wide, path) : 'other files show that it is not needed';
    return reason ? { title: near.title, safety: near.safety, reason, place: undefined } : wide!;
  }

  private suppressionsFor(report: Report): CodeAction[] {
    const { workspace, support } = this;
    const { rule, place } = report;
    const { file } = place;
    // A comment without the quote marks would end a quoted fence.
    if (rule === UNUSED_SUPPRESSION || /^\s*>/.test(file.slice(file.lineAround(place.start)))) return [];
    const action = (title: string, offset: number, text: string): CodeAction => ({
      title,
      kind: 'quickfix',
      diagnostics: [diagnosticOf(report, workspace.uriOf)],
      edit: workspaceEditOf(workspace, [{ file, start: offset, end: offset, text }], title, support),
    });
    const comment = (scope: string, offset: number): string =>
      `${file.indentAt(offset)}// ownlint-disable-${scope} ${rule}${file.lineEndAt(offset)}`;
    const line = file.lineAround(place.start).start;
    const top = codeRegions(file).find(({ end }) => place.start <= end)!.start;
    const above = file.lineAround(Math.max(0, line - 1));
    const earlier = line > 0 ? /^\s*\/\/\s*ownlint-disable-next-line(?= +\w)/.exec(file.slice(above)) : null;
    const onLine = `Suppress ${rule} on this line`;
    return [
      earlier
        ? action(onLine, above.start + earlier[0].length, ` ${rule},`)
        : action(onLine, line, comment('next-line', line)),
      action(`Suppress ${rule} in this file`, top, comment('file', top)),
    ];
  }

  /** One edit, from the first change to the last. Saving a file must not change others. */
  private safeEdits(path: string): FileEdit[] {
    const { sources, paths } = this.workspace.analysisOf(path);
    if (this.workspace.check(path).reports.length === 0) return [];
    const copy = sources.with(new Map());
    const accept = ({ texts }: Proposal): boolean => texts.size === 1 && texts.has(path);
    fixAll(copy, paths, { unsafe: false, reportsOf: (analysis: Analysis) => analysis.check(path).reports, accept });
    const file = sources.fileAt(path)!;
    const [before, after] = [file.text, copy.fileAt(path)!.text].map((text) => text.split(/(?<=\n)/)) as [
      string[],
      string[],
    ];
    let head = 0;
    let tail = 0;
    while (head < before.length && before[head] === after[head]) head++;
    while (tail < Math.min(before.length, after.length) - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
    if (head === before.length && head === after.length) return [];
    const lengthOf = (lines: readonly string[]): number => lines.join('').length;
    return [
      {
        file,
        start: lengthOf(before.slice(0, head)),
        end: lengthOf(before.slice(0, before.length - tail)),
        text: after.slice(head, after.length - tail).join(''),
      },
    ];
  }
}

function whyWithheld({ reason, place }: Exclude<ResolvedFix, { edits: unknown }>): string {
  const where = place && ` (${place.file.path.split('/').at(-1)}:${place.file.positionAt(place.start).line})`;
  return `Withheld because ${reason}${where ?? ''}.`;
}
