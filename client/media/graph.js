// Runs in the graph's webview: shows the picture that it is sent, and reports clicks.
/* global acquireVsCodeApi, document, window */
const editor = acquireVsCodeApi();
const picture = document.getElementById('picture');
let shown;

window.addEventListener('message', ({ data: { caption, svg } }) => {
  document.getElementById('caption').textContent = caption;
  // The server escapes every name in it, and the page's policy lets no script in it run.
  if (svg !== shown) picture.innerHTML = shown = svg;
});

function open({ target }) {
  const { file, line, column } = target.closest('[data-file]')?.dataset ?? {};
  if (file) editor.postMessage({ kind: 'open', file, line: Number(line), column: Number(column) });
}

picture.addEventListener('click', open);
picture.addEventListener('keydown', (event) => event.key === 'Enter' && open(event));
editor.postMessage({ kind: 'ready' });
