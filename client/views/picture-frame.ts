/** Shows one of the server's pictures whole, and lets the reader zoom. */
import { button, element } from './dom';

const STEP = 1.25;
const [MIN_SCALE, MAX_SCALE] = [0.1, 4];

const adopted = new Set<string>();

export class PictureFrame {
  readonly controls = element(
    'span',
    { className: 'zoom' },
    button('−', () => this.zoom(1 / STEP), { ariaLabel: 'Zoom out' }),
    button('+', () => this.zoom(STEP), { ariaLabel: 'Zoom in' }),
    button('Fit', () => this.fit()),
  );
  readonly root = element('div', { className: 'picture' });
  /** Absent while the picture is fitted to the frame. */
  private chosen: number | undefined;
  private shown = '';

  constructor() {
    new ResizeObserver(() => this.resize()).observe(this.root);
    this.root.addEventListener('wheel', (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? STEP : 1 / STEP);
    });
  }

  /** The server escapes every name in `svg`, and the page's policy lets no script in it run. */
  show(svg: string): void {
    if (svg === this.shown) return;
    this.shown = svg;
    this.root.innerHTML = svg.replace(/<style>([^]*?)<\/style>/, (_, rules: string) => (adopt(rules), ''));
    this.resize();
  }

  private zoom(factor: number): void {
    this.chosen = Math.max(MIN_SCALE, Math.min(MAX_SCALE, this.scale() * factor));
    this.resize();
  }

  private fit(): void {
    this.chosen = undefined;
    this.resize();
  }

  private scale(): number {
    const box = this.root.querySelector('svg')?.viewBox.baseVal;
    const { offsetWidth, offsetHeight } = this.root;
    return this.chosen ?? (box ? Math.min(1.15, (offsetWidth - 2) / box.width, (offsetHeight - 2) / box.height) : 1);
  }

  private resize(): void {
    const picture = this.root.querySelector('svg');
    const scale = this.scale();
    if (!picture || scale <= 0) return;
    picture.setAttribute('width', String(picture.viewBox.baseVal.width * scale));
    picture.setAttribute('height', String(picture.viewBox.baseVal.height * scale));
  }
}

/** A strict policy blocks a `style` element, but not a sheet that a script makes. */
function adopt(rules: string): void {
  if (adopted.has(rules)) return;
  adopted.add(rules);
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(rules);
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
}
