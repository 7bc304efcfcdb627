/** Loads tree-sitter in a browser, from the bytes that a page or an extension has fetched. */
import { Language, Parser } from 'web-tree-sitter';
import { wasmEngine, type Engine, type WasmFiles } from '../syntax/engine';

export function loadBrowserParser(files: WasmFiles): Promise<Engine> {
  return wasmEngine({ Parser, Language }, files);
}
