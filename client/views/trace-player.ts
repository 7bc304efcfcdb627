/** Steps through the memory pictures of a finding, before and after its fix. */
import type { Slide, SlideShow } from '../../server/src/service/trace/slides';
import { button, element, marked } from './dom';
import { PictureFrame } from './picture-frame';

export class TracePlayer {
  private readonly heading = element('h2');
  private readonly notice = element(
    'p',
    { className: 'notice', role: 'status', hidden: true },
    'The code has changed since these steps were worked out.',
  );
  private readonly example = element('pre');
  private readonly exampleBox = element(
    'details',
    { className: 'example', open: true },
    element('summary', {}, 'No code in view brings this about, so this is an example'),
    this.example,
  );
  private readonly back = button('← Back', () => this.go(this.index - 1));
  private readonly next = button('Next →', () => this.go(this.index + 1), { className: 'primary' });
  private readonly last = button('Last', () => this.go(Infinity));
  private readonly counter = element('span', { className: 'counter' });
  private readonly afterFix = element('input', {
    type: 'checkbox',
    role: 'switch',
    onchange: () => this.switchSides(),
  });
  private readonly fixTitle = element('span');
  private readonly fixBox = element('label', { className: 'after-fix' }, this.afterFix, this.fixTitle);
  private readonly sentence = element('p', { className: 'sentence', ariaLive: 'polite' });
  private readonly code = element('p', { className: 'code' });
  private readonly frame = new PictureFrame();
  readonly root = element(
    'section',
    { className: 'viewer', tabIndex: -1, onkeydown: (event) => this.press(event) },
    this.heading,
    this.notice,
    this.exampleBox,
    element('div', { className: 'bar' }, this.back, this.next, this.last, this.counter, this.frame.controls),
    this.fixBox,
    this.sentence,
    this.code,
    this.frame.root,
  );
  private trace: SlideShow | undefined;
  private index = 0;
  /** The step that was shown on the other side of the switch, while the reader has not moved. */
  private otherIndex: number | undefined;

  /** `onStep` gets the step whose line is to be highlighted, if the user's code as it stands has that line. */
  constructor(private readonly onStep: (slide: Slide | undefined) => void) {}

  show(trace: SlideShow): void {
    this.trace = trace;
    this.heading.replaceChildren(element('span', { className: 'rule' }, trace.rule), ' ', ...marked(trace.message));
    this.notice.hidden = true;
    this.exampleBox.hidden = !trace.example;
    this.afterFix.checked = false;
    this.fixBox.hidden = !trace.fixed;
    this.fixTitle.replaceChildren('After the fix: ', ...marked(trace.fixed?.title ?? ''));
    this.go(0);
  }

  /** The arrow keys work while it has the focus. */
  focus(): void {
    this.root.focus({ preventScroll: true });
  }

  markOutdated(): void {
    this.notice.hidden = false;
    this.onStep(undefined);
  }

  private get steps(): readonly Slide[] {
    return (this.afterFix.checked ? this.trace?.fixed : this.trace)?.steps ?? [];
  }

  private press(event: KeyboardEvent): void {
    const index = { ArrowLeft: this.index - 1, ArrowRight: this.index + 1, Home: 0, End: Infinity }[event.key];
    if (index === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.go(index);
  }

  /** The end of one story stands for the end of the other. */
  private switchSides(): void {
    const { trace, index } = this;
    const left = (this.afterFix.checked ? trace : trace?.fixed)!.steps;
    this.go(this.otherIndex ?? (index === left.length - 1 ? Infinity : index));
    this.otherIndex = index;
  }

  private go(wanted: number): void {
    const { steps } = this;
    const index = (this.index = Math.max(0, Math.min(steps.length - 1, wanted)));
    const slide = steps[index];
    this.otherIndex = undefined;
    if (!slide) return;
    const isLast = index === steps.length - 1;
    // A disabled button would drop the focus, and the arrow keys with it.
    this.back.ariaDisabled = String(index === 0);
    this.next.ariaDisabled = this.last.ariaDisabled = String(isLast);
    this.counter.textContent = `Step ${index + 1} of ${steps.length}`;
    this.sentence.replaceChildren(...marked(slide.message));
    this.sentence.classList.toggle('fault', isLast && !this.afterFix.checked);
    const lines = this.trace!.example?.split('\n') ?? [];
    const own = slide.inExample ? lines.findIndex((line) => line.trim() === slide.code) : -1;
    this.example.replaceChildren(
      ...lines.map((line, at) => element('span', { className: at === own ? 'current' : '' }, `${line}\n`)),
    );
    const where = slide.inExample ? 'example' : `line ${slide.line}`;
    this.code.replaceChildren(element('span', { className: 'aside' }, `${where}: `), slide.code);
    this.frame.show(slide.svg);
    this.onStep(this.afterFix.checked || !this.notice.hidden ? undefined : slide);
  }
}
