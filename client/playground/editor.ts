/** The code editor, with findings underlined, roles beside the pointers, and one line that can be highlighted. */
import { defaultKeymap, history, historyKeymap, isolateHistory } from '@codemirror/commands';
import { cpp } from '@codemirror/lang-cpp';
import { bracketMatching, HighlightStyle, indentOnInput, indentUnit, syntaxHighlighting } from '@codemirror/language';
import { setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { StateEffect, StateField, type ChangeSpec, type Extension } from '@codemirror/state';
import { Decoration, EditorView, keymap, lineNumbers, type DecorationSet } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { FixResult, Location } from '../../server/src/service/results';
import { element, marked } from '../views/dom';
import type { Check } from './requests';

const COLOURS = HighlightStyle.define([
  { tag: [tags.keyword, tags.processingInstruction], color: 'var(--keyword)' },
  { tag: [tags.string, tags.character, tags.number, tags.bool, tags.null], color: 'var(--literal)' },
  { tag: tags.typeName, color: 'var(--type)' },
  { tag: tags.comment, color: 'var(--observing)' },
]);

const THEME = EditorView.theme({
  '&': { height: '100%', fontSize: '13.5px' },
  '&.cm-focused': { outline: '2px solid var(--focus)', outlineOffset: '-2px' },
  '.cm-scroller': { fontFamily: 'var(--code-font)', lineHeight: '1.5' },
  '&.cm-editor .cm-content': { caretColor: 'var(--text)' },
  '&.cm-editor .cm-gutters': { color: 'var(--observing)', background: 'var(--box)', border: 'none' },
  '&.cm-editor .cm-tooltip': {
    maxWidth: 'min(480px, 90vw)',
    background: 'var(--box)',
    border: '1px solid var(--border)',
  },
  '.step': { background: 'var(--highlight)', boxShadow: 'inset 3px 0 var(--focus)' },
  '[data-role]::after': {
    content: 'attr(data-role)',
    marginLeft: '1.5em',
    padding: '0 4px',
    fontSize: '11px',
    color: 'var(--observing)',
    background: 'var(--box)',
    borderRadius: '3px',
  },
});

const VERBS = { owning: 'owns', shared: 'shares', observing: 'observes', unknown: '' };

/** Decorations that move with the text until they are replaced. */
class Layer {
  readonly replace = StateEffect.define<DecorationSet>();
  readonly field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (value, { effects, changes }) => effects.find((each) => each.is(this.replace))?.value ?? value.map(changes),
    provide: (field) => EditorView.decorations.from(field),
  });
}

export class Editor {
  private readonly roles = new Layer();
  private readonly step = new Layer();
  private readonly view: EditorView;

  /** `onChange` is told whether the user made the change. */
  constructor(host: HTMLElement, code: string, onChange: (byUser: boolean) => void) {
    // In a shadow root CodeMirror needs no `style` element, which the page's policy forbids.
    const root = host.attachShadow({ mode: 'open' });
    const extensions: Extension[] = [
      lineNumbers(),
      history(),
      indentUnit.of('    '),
      indentOnInput(),
      bracketMatching(),
      cpp(),
      syntaxHighlighting(COLOURS),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      THEME,
      this.roles.field,
      this.step.field,
      EditorView.contentAttributes.of({ 'aria-label': 'C++ code' }),
      EditorView.updateListener.of(
        ({ docChanged, transactions }) =>
          docChanged && onChange(!transactions.some((each) => each.isUserEvent('load'))),
      ),
    ];
    this.view = new EditorView({ doc: code, extensions, root, parent: root });
  }

  get code(): string {
    return this.view.state.doc.toString();
  }

  /** Undo brings back what was there. */
  load(code: string): void {
    this.change({ from: 0, to: this.view.state.doc.length, insert: code }, 'load');
    this.view.dispatch({ selection: { anchor: 0 }, scrollIntoView: true });
  }

  codeAfter(fix: FixResult): string {
    return this.view.state.update({ changes: this.changesOf(fix) }).newDoc.toString();
  }

  apply(fix: FixResult): void {
    this.change(this.changesOf(fix), 'input.fix');
  }

  annotate({ findings, skipped, roles }: Check): void {
    const { state } = this.view;
    const diagnostics: Diagnostic[] = [
      ...findings.map(({ severity, message, rule, ...place }) => ({
        ...this.rangeOf(place),
        severity,
        message,
        source: rule,
        renderMessage: () => element('span', {}, ...marked(message)),
      })),
      ...skipped.map(({ line, message }) => ({
        from: state.doc.line(line).from,
        to: state.doc.line(line).to,
        severity: 'info' as const,
        message,
      })),
    ];
    const labels = new Map<number, string>();
    for (const { line, name, role } of roles.filter((each) => each.stored && VERBS[each.role]))
      labels.set(line, [labels.get(line) ?? [], `${name.split('::').at(-1)} ${VERBS[role]}`].flat().join(', '));
    const marks = [...labels].map(([line, label]) =>
      Decoration.line({ attributes: { 'data-role': label } }).range(state.doc.line(line).from),
    );
    this.view.dispatch(setDiagnostics(state, diagnostics), {
      effects: this.roles.replace.of(Decoration.set(marks, true)),
    });
  }

  highlight(line: number | undefined): void {
    const from = line && this.view.state.doc.line(line).from;
    const marks = from === undefined ? Decoration.none : Decoration.set(Decoration.line({ class: 'step' }).range(from));
    this.view.dispatch({
      effects: [
        this.step.replace.of(marks),
        ...(from === undefined ? [] : [EditorView.scrollIntoView(from, { yMargin: 60 })]),
      ],
    });
  }

  goTo({ line, column }: Pick<Location, 'line' | 'column'>): void {
    this.view.dispatch({ selection: { anchor: this.offsetOf(line, column) }, scrollIntoView: true });
    this.view.focus();
  }

  private change(changes: ChangeSpec, userEvent: string): void {
    this.view.dispatch({ changes, userEvent, annotations: isolateHistory.of('full') });
  }

  private changesOf({ edits }: FixResult): ChangeSpec {
    return edits.map((edit) => ({ ...this.rangeOf(edit), insert: edit.text }));
  }

  private rangeOf({ line, column, endLine, endColumn }: Location): { from: number; to: number } {
    return { from: this.offsetOf(line, column), to: this.offsetOf(endLine, endColumn) };
  }

  private offsetOf(line: number, column: number): number {
    const { doc } = this.view.state;
    return line > doc.lines ? doc.length : Math.min(doc.line(line).from + column - 1, doc.length);
  }
}
