/** The tabs beside the editor. They follow the code, and drop every answer that an edit has overtaken. */
import { isFault } from '../../server/src/rules/rule';
import type { FixResult } from '../../server/src/service/results';
import { element } from '../views/dom';
import { GraphViewer } from '../views/graph-viewer';
import { TracePlayer } from '../views/trace-player';
import type { Analyst } from './analyst';
import type { Editor } from './editor';
import { confirmFix } from './fix-dialog';
import { findingList, roleList, type ListActions } from './lists';
import type { Check } from './requests';
import { Tabs } from './tabs';

const TYPING_PAUSE_MS = 250;

export class Results {
  private readonly tabs = new Tabs(['Findings', 'Memory', 'Graph', 'Roles'] as const, () =>
    this.attempt(this.fillTab()),
  );
  readonly root = this.tabs.root;
  private readonly player = new TracePlayer((slide) => this.editor.highlight(slide?.line));
  private readonly graph = new GraphViewer((place) => this.editor.goTo(place));
  private version = 0;
  /** Absent while the code is ahead of it. */
  private check: Check | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly editor: Editor,
    private readonly analyst: Analyst,
  ) {
    this.tabs.panelOf('Graph').append(this.graph.root);
    this.say('Findings', 'Loading the analysis…');
  }

  refresh(typing: boolean): void {
    this.version++;
    this.check = undefined;
    this.root.ariaBusy = 'true';
    this.player.markOutdated();
    // Their buttons are for the code as it was.
    this.tabs.panelOf('Findings').inert = true;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.attempt(this.lint()), typing ? TYPING_PAUSE_MS : 0);
  }

  /** The findings come first, and their fixes, which take longer, after them. */
  private async lint(): Promise<void> {
    const { editor, tabs } = this;
    const [isCurrent, code] = [this.currentness(), editor.code];
    const actions: ListActions = {
      goTo: (place) => editor.goTo(place),
      trace: (index) => this.attempt(this.trace(index, true)),
      preview: (fix) => void this.preview(fix),
    };
    const show = (check: Check): void => {
      const panel = tabs.panelOf('Findings');
      panel.replaceChildren(findingList(check, actions));
      panel.inert = false;
    };
    const quick = await this.analyst.ask(isCurrent, 'check', code, false);
    if (!quick) return;
    this.check = quick;
    editor.annotate(quick);
    show(quick);
    tabs.panelOf('Roles').replaceChildren(roleList(quick, actions));
    await this.fillTab();
    const whole = quick.findings.length > 0 && (await this.analyst.ask(isCurrent, 'check', code, true));
    if (whole) show(whole);
    if (isCurrent()) this.root.ariaBusy = 'false';
  }

  private async fillTab(): Promise<void> {
    const { tabs, check } = this;
    if (tabs.selected === 'Memory' && check) return this.trace(check.findings.findIndex(isFault), false);
    this.editor.highlight(undefined);
    const content =
      tabs.selected === 'Graph' && (await this.analyst.ask(this.currentness(), 'graph', this.editor.code));
    if (content) this.graph.show(content);
  }

  private async trace(index: number, chosen: boolean): Promise<void> {
    const { tabs, player } = this;
    if (index < 0) return this.say('Memory', 'There is no error or warning to draw.');
    const isCurrent = this.currentness();
    if (chosen) tabs.select('Memory');
    this.say('Memory', 'Following the code…');
    const trace = await this.analyst.ask(isCurrent, 'trace', this.editor.code, index);
    if (!isCurrent() || tabs.selected !== 'Memory') return;
    if (!trace) return this.say('Memory', 'ownlint cannot follow the code around this finding.');
    tabs.panelOf('Memory').replaceChildren(player.root);
    player.show(trace);
    if (chosen) player.focus();
  }

  private async preview(fix: FixResult): Promise<void> {
    const { editor } = this;
    const isCurrent = this.currentness();
    if (!(await confirmFix(fix, editor.code, editor.codeAfter(fix))) || !isCurrent()) return;
    editor.apply(fix);
    editor.goTo(fix.edits[0]!);
  }

  private currentness(): () => boolean {
    const { version } = this;
    return () => version === this.version;
  }

  private attempt(work: Promise<void>): void {
    const isCurrent = this.currentness();
    work.catch(({ message }: Error) => {
      if (!isCurrent()) return;
      const { check, tabs } = this;
      if (check && tabs.selected === 'Graph')
        this.graph.show({ caption: `ownlint could not draw this: ${message}.`, svg: '' });
      else if (check && tabs.selected === 'Memory') this.say('Memory', `ownlint could not draw this: ${message}.`);
      else if (check)
        tabs
          .panelOf('Findings')
          .append(element('p', { className: 'empty' }, `ownlint could not work out the fixes: ${message}.`));
      else
        for (const name of ['Findings', 'Memory', 'Roles'] as const)
          this.say(name, `ownlint could not check this code: ${message}.`);
      this.root.ariaBusy = 'false';
    });
  }

  private say(name: Results['tabs']['selected'], words: string): void {
    const panel = this.tabs.panelOf(name);
    panel.replaceChildren(element('p', { className: 'empty' }, words));
    panel.inert = false;
  }
}
