/** The ownership graph under its caption. A class or a field leads to its code. */
import { element } from './dom';
import { PictureFrame } from './picture-frame';

export interface GraphContent {
  readonly caption: string;
  readonly svg: string;
}

export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export class GraphViewer {
  private readonly caption = element('p', { className: 'aside' });
  private readonly frame = new PictureFrame();
  readonly root = element(
    'section',
    { className: 'viewer' },
    element('div', { className: 'bar' }, this.caption, this.frame.controls),
    this.frame.root,
  );

  constructor(onOpen: (position: Position) => void) {
    const open = ({ target }: Event): void => {
      const { file, line, column } = (target as Element).closest<SVGElement>('[data-file]')?.dataset ?? {};
      if (file) onOpen({ file, line: Number(line), column: Number(column) });
    };
    this.frame.root.addEventListener('click', open);
    this.frame.root.addEventListener('keydown', (event) => event.key === 'Enter' && open(event));
  }

  show({ caption, svg }: GraphContent): void {
    this.caption.textContent = caption;
    this.frame.controls.hidden = !svg;
    this.frame.show(svg);
  }
}
