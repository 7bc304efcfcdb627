/** The language server as a browser's worker. Its first message brings the parser, and it answers once it listens. */
import * as lsp from 'vscode-languageserver/browser';
import { loadBrowserParser } from '../host/browser-parser';
import type { WasmFiles } from '../syntax/engine';
import { connect } from './lifecycle';
import { serve } from './server';

self.onmessage = async ({ data }: MessageEvent<WasmFiles>): Promise<void> => {
  try {
    const engine = await loadBrowserParser(data);
    const [reader, writer] = [new lsp.BrowserMessageReader(self), new lsp.BrowserMessageWriter(self)];
    serve(
      connect((options) => lsp.createConnection(lsp.ProposedFeatures.all, reader, writer, options)),
      engine,
    );
    self.postMessage({});
  } catch (error) {
    self.postMessage({ failure: (error as Error).message });
  }
};
