/** Tabs that work by pointer and by arrow key. */
import { button, element } from '../views/dom';

export class Tabs<Name extends string> {
  readonly root: HTMLElement;
  selected: Name;
  private readonly parts = new Map<Name, { tab: HTMLElement; panel: HTMLElement }>();

  constructor(
    names: readonly Name[],
    private readonly onSelect: (name: Name) => void,
  ) {
    for (const name of names) {
      const tab = button(name, () => this.choose(name), { role: 'tab', id: `tab-${name}` });
      const panel = element('div', { role: 'tabpanel', id: `panel-${name}`, ariaLabel: name });
      tab.setAttribute('aria-controls', panel.id);
      this.parts.set(name, { tab, panel });
    }
    const onkeydown = ({ key }: KeyboardEvent): void => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (!step) return;
      const name = names.at((names.indexOf(this.selected) + step) % names.length)!;
      this.choose(name);
      this.parts.get(name)!.tab.focus();
    };
    const parts = [...this.parts.values()];
    const list = element('div', { role: 'tablist', onkeydown }, ...parts.map(({ tab }) => tab));
    this.root = element('div', { className: 'tabs' }, list, ...parts.map(({ panel }) => panel));
    this.select((this.selected = names[0]!));
  }

  select(name: Name): void {
    this.selected = name;
    for (const [each, { tab, panel }] of this.parts) {
      tab.ariaSelected = String(each === name);
      tab.tabIndex = each === name ? 0 : -1;
      panel.hidden = each !== name;
    }
  }

  panelOf(name: Name): HTMLElement {
    return this.parts.get(name)!.panel;
  }

  private choose(name: Name): void {
    this.select(name);
    this.onSelect(name);
  }
}
