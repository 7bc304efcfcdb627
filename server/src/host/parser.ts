/** Loads tree-sitter from the installed files: the native addon where it loads, the wasm build elsewhere. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import {
  nativeEngine,
  wasmEngine,
  type Engine,
  type EngineKind,
  type NativeBinding,
  type WasmBinding,
} from '../syntax/engine';

/** `grammars` is the folder that the build fills. */
export async function loadEngine(grammars: string, kind?: EngineKind): Promise<Engine> {
  if (kind === 'wasm') return loadWasm(grammars);
  try {
    return loadNative(grammars);
  } catch (error) {
    if (kind === 'native') throw error;
    return loadWasm(grammars);
  }
}

function loadNative(grammars: string): Engine {
  const load = createRequire(join(grammars, 'native', 'index.js'));
  const { language } = load(`./cpp/${process.platform}-${process.arch}.node`) as { language: unknown };
  return nativeEngine(load('./tree-sitter.js') as NativeBinding, language);
}

function loadWasm(grammars: string): Promise<Engine> {
  const binding = createRequire(join(grammars, 'index.js'))('./web-tree-sitter.cjs') as WasmBinding;
  const read = (name: string): Uint8Array => readFileSync(join(grammars, name));
  return wasmEngine(binding, { runtime: read('web-tree-sitter.wasm'), grammar: read('tree-sitter-cpp.wasm') });
}
