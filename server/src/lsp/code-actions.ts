/** Quick fixes, suppressions, and the action that applies all safe fixes. */
import type { CodeAction, CodeActionParams, CodeActionTriggerKind } from 'vscode-languageserver';
import { kindsOpenTo, type PointerKind } from '../fixes/conversions/on-request';
import { isFault, type Fix } from '../rules/rule';
import type { Analysis, Report } from '../service/analysis';
import { fixAll } from '../service/fix-all';
import {
  isOffered,
  isShown,
  planFix,
  verifyFix,
  type OfferedFix,
  type ResolvedFix,
  type WithheldFix,
} from '../service/fixes';
import { lineEdits } from '../service/line-edits';
import { baseNameOf } from '../service/paths';
import { plainTitle, withoutMarks } from '../service/plain-text';
import { CONVERSION_TITLES, explainRefusal, pointersDeclaredAt, REQUESTED, requestFor } from '../service/requests';
import { UNUSED_SUPPRESSION } from '../service/suppressions';
import type { FileEdit } from '../source/edits';
import { codeRegions } from '../source/fences';
import { HEADER } from '../source/file-kinds';
import { diagnosticOf, locationOf, offsetOf, rangeOf } from './convert';
import { EXPLAIN_COMMAND, SHOW_TRACE_COMMAND, type TraceParams, type WithheldParams } from './protocol';
import type { Workspace } from './workspace';
import { workspaceEditOf, type EditSupport } from './workspace-edit';

export const REWRITE = 'refactor.rewrite';
export const FIX_ALL = 'source.fixAll.ownlint';

const AUTOMATIC: CodeActionTriggerKind = 2;

export interface ActionSupport extends EditSupport {
  readonly lazy: boolean;
  readonly disabled: boolean;
  /** The client is the extension, which has the commands that actions may name. */
  readonly commands: boolean;
}

/** Finds the fix again when the client asks for its edits. Without `rule`, it stands for all safe fixes. */
interface Ticket {
  readonly path: string;
  readonly version: number;
  readonly rule?: string;
  readonly start?: number;
  /** The title that it has before it is planned. */
  readonly fix?: string;
  /** For a conversion on request. */
  readonly to?: PointerKind;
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
      ...reports
        .filter((report) => support.commands && isFault(report))
        .map((report) => this.traceFor(report, reports.filter(isFault).length > 1)),
      ...reports.flatMap((report) => this.suppressionsFor(report)),
    ];
    // The light bulb asks at every move of the cursor, so it is not kept waiting for a plan.
    const planned = !support.lazy || context.triggerKind !== AUTOMATIC;
    if (!context.only || wants(REWRITE)) actions.push(...this.conversionsAt({ path, version, start }, planned));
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
    const { path, version, rule } = ticket;
    if (workspace.buffers.get(path)?.version !== version)
      throw new Error('The file has changed since this fix was offered.');
    workspace.catchUp(path);
    if (!rule) return { ...action, edit: workspaceEditOf(workspace, this.safeEdits(path), action.title, support) };
    const report = findReport(workspace.analysisOf(path), ticket);
    if (!report) throw new Error('The finding is gone.');
    if (!report.fixes.some(({ title }) => title === ticket.fix))
      throw new Error('Other files have changed since this fix was offered.');
    workspace.distrustDisk();
    const resolved = verifyFix(workspace.sources, this.plan(report, ticket));
    if (!isOffered(resolved)) throw new Error(whyWithheld(resolved));
    return { ...action, edit: workspaceEditOf(workspace, resolved.edits, action.title, support) };
  }

  private fixesFor(report: Report, version: number): CodeAction[] {
    const { rule, place } = report;
    const diagnostics = [diagnosticOf(report, this.workspace.uriOf)];
    const actions = report.fixes.flatMap(({ title }) =>
      this.actionFor(report, { path: place.file.path, version, rule, start: place.start, fix: title }, 'quickfix'),
    );
    const isWithheld = ({ disabled, command }: CodeAction): boolean => !!(disabled ?? command);
    const offered = actions
      .filter((action) => !isWithheld(action))
      .map((action, index) => ({ ...action, isPreferred: index === 0 }));
    return [...offered, ...actions.filter(isWithheld)].map((action) => ({ ...action, diagnostics }));
  }

  private traceFor(report: Report, named: boolean): CodeAction {
    const { rule, place } = report;
    const title = `Show what happens${named ? ` (${rule})` : ''}`;
    const params: TraceParams = {
      textDocument: { uri: this.workspace.uriOf(place.file.path) },
      position: rangeOf(place).start,
      rule,
    };
    const diagnostics = [diagnosticOf(report, this.workspace.uriOf)];
    return {
      title,
      kind: 'quickfix',
      diagnostics,
      command: { title, command: SHOW_TRACE_COMMAND, arguments: [params] },
    };
  }

  /** VS Code leaves a disabled quick fix out of its menu, so there it is an action that explains. */
  private withheldAction(fix: WithheldFix, kind: string): CodeAction[] {
    const { workspace, support } = this;
    const [title, reason] = [plainTitle(fix.title), whyWithheld(fix)];
    if (!support.commands || kind === REWRITE) return support.disabled ? [{ title, kind, disabled: { reason } }] : [];
    const params: WithheldParams = {
      title,
      reason,
      ...(fix.place && { location: locationOf(fix.place, workspace.uriOf) }),
    };
    return [
      {
        title: `Withheld: ${title}. Show why…`,
        kind,
        command: { title, command: EXPLAIN_COMMAND, arguments: [params] },
      },
    ];
  }

  private conversionsAt(
    { path, version, start }: Pick<Ticket, 'path' | 'version'> & { start: number },
    planned: boolean,
  ): CodeAction[] {
    const analysis = this.workspace.analysisOf(path);
    const [variable] = pointersDeclaredAt(analysis, analysis.unitAt(path)!, { start, end: start });
    return (variable ? kindsOpenTo(variable) : []).flatMap((to) => {
      const ticket = { path, version, rule: REQUESTED, start, fix: CONVERSION_TITLES[to], to };
      const title = plainTitle(ticket.fix);
      if (!planned) return { title, kind: REWRITE, data: ticket };
      return this.actionFor(requestFor(analysis, variable!, to), ticket, REWRITE).map((action) => ({
        ...action,
        title,
      }));
    });
  }

  private actionFor(report: Report, ticket: Ticket, kind: string): CodeAction[] {
    const { workspace, support } = this;
    const planned = this.plan(report, ticket);
    const fix = support.lazy ? planned : verifyFix(workspace.sources, planned);
    if (!isOffered(fix)) return isShown(fix) ? this.withheldAction(fix, kind) : [];
    const title = `${plainTitle(fix.title)}${fix.safety === 'unsafe' ? ' (read the result)' : ''}`;
    return [
      {
        title,
        kind,
        ...(support.lazy ? { data: ticket } : { edit: workspaceEditOf(workspace, fix.edits, title, support) }),
      },
    ];
  }

  /** A fix that reaches a header is planned again with every file that uses the header in view. */
  private plan(report: Report, ticket: Ticket): ResolvedFix {
    const { workspace } = this;
    const { path } = ticket;
    const fixOf = ({ fixes }: Report): Fix | undefined => fixes.find(({ title }) => title === ticket.fix);
    const near = planFix(workspace.sources, report, fixOf(report)!);
    if (!isOffered(near)) return near;
    const isIncluded = HEADER.test(path) || workspace.sources.includes.filesSeeing(path).length > 1;
    if (!isIncluded && near.edits.every(({ file }) => file.path === path)) return near;
    const same = findReport(workspace.wideAnalysisOf(path), ticket);
    const fix = same && fixOf(same);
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

  /** Saving a file must not change others. */
  private safeEdits(path: string): FileEdit[] {
    const { sources, paths } = this.workspace.analysisOf(path);
    if (this.workspace.check(path).reports.length === 0) return [];
    const copy = sources.with(new Map());
    const allows = ({ edits }: OfferedFix): boolean => edits.every(({ file }) => file.path === path);
    fixAll(copy, paths, { unsafe: false, targets: [path], allows });
    return lineEdits(sources.fileAt(path)!, copy.fileAt(path)!.text);
  }
}

function findReport(analysis: Analysis, { path, rule, start, to }: Ticket): Report | undefined {
  if (!to) return analysis.check(path).reports.find((each) => each.rule === rule && each.place.start === start);
  const [variable] = pointersDeclaredAt(analysis, analysis.unitAt(path)!, { start: start!, end: start! });
  return variable && requestFor(analysis, variable, to);
}

function whyWithheld(fix: WithheldFix): string {
  return withoutMarks(`Withheld because ${explainRefusal(fix, baseNameOf)}`);
}
