/** A trace as a viewer needs it: one picture for each step. */
import type { Location } from '../results';
import type { Trace, TraceStep } from './model';
import { drawSteps } from './svg';

export interface Slide extends Location, Pick<TraceStep, 'message' | 'code' | 'inExample'> {
  readonly svg: string;
}

export interface SlideShow extends Pick<Trace, 'rule' | 'message' | 'example'> {
  readonly steps: readonly Slide[];
  readonly fixed?: { readonly title: string; readonly steps: readonly Slide[] };
}

/** `nameOf` gives each place its `file`. */
export function slideShowOf({ steps, fixed, ...rest }: Trace, nameOf: (path: string) => string): SlideShow {
  const slidesOf = (all: readonly TraceStep[]): Slide[] =>
    drawSteps(all).map((svg, index) => {
      const { file, line, column, endLine, endColumn, message, code, inExample } = all[index]!;
      return {
        file: nameOf(file),
        line,
        column,
        endLine,
        endColumn,
        message,
        code,
        ...(inExample && { inExample }),
        svg,
      };
    });
  return {
    ...rest,
    steps: slidesOf(steps),
    ...(fixed && { fixed: { title: fixed.title, steps: slidesOf(fixed.steps) } }),
  };
}
