/** What the extension and its panels say to each other. */
import type { SlideShow } from '../../server/src/service/trace/slides';
import type { Position } from '../views/graph-viewer';

export type TraceContent = SlideShow | 'outdated';

/** A panel says that it is ready each time it is loaded. Any other message names a place in the code, or none. */
export type PanelMessage = 'ready' | { readonly place: Position | undefined };

declare function acquireVsCodeApi(): { postMessage(message: PanelMessage): void };

/** For a panel's script. Returns the function that sends a place. */
export function connect<Content>(onContent: (content: Content) => void): (place: Position | undefined) => void {
  const editor = acquireVsCodeApi();
  window.addEventListener('message', ({ data }: MessageEvent<Content>) => onContent(data));
  editor.postMessage('ready');
  return (place) =>
    editor.postMessage({ place: place && { file: place.file, line: place.line, column: place.column } });
}
