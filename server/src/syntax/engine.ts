/** The seam between ownlint and tree-sitter: the native addon or the wasm build, whichever the host has loaded. */
import type NativeParser from 'tree-sitter';
import type * as Wasm from 'web-tree-sitter';
import { PARSE_BUDGET_MS, UnreadableError } from './limits';

/** What both bindings' tree cursors have in common. */
export interface Cursor {
  readonly nodeType: string;
  readonly nodeTypeId: number;
  readonly currentFieldId: number;
  readonly currentFieldName: string | null;
  readonly startIndex: number;
  readonly endIndex: number;
  gotoFirstChild(): boolean;
  gotoNextSibling(): boolean;
  gotoParent(): boolean;
}

export interface Engine {
  readonly kind: EngineKind;
  /** The cursor is valid only during `read`. */
  parse<T>(text: string, read: (cursor: Cursor, hasErrors: boolean) => T): T;
}

export type EngineKind = 'native' | 'wasm';

export type NativeBinding = typeof NativeParser & { SyntaxNode: unknown };

export type WasmBinding = Pick<typeof Wasm, 'Parser' | 'Language'>;

function outOfTime(): UnreadableError {
  return new UnreadableError(`parsing it took more than ${PARSE_BUDGET_MS / 1000} seconds`);
}

export function nativeEngine(Parser: NativeBinding, language: unknown): Engine {
  // Only cursors are used, so the binding is spared compiling a class for each of the grammar's node types.
  const nodeSubclasses = new Proxy({}, { get: () => Parser.SyntaxNode });
  const parser = new Parser();
  parser.setLanguage({ language, nodeSubclasses } as unknown as NativeParser.Language);
  parser.setTimeoutMicros(PARSE_BUDGET_MS * 1000);
  return {
    kind: 'native',
    parse(text, read) {
      const tree = parser.parse(text) as NativeParser.Tree | undefined;
      if (tree) return read(tree.walk(), tree.rootNode.hasError);
      parser.reset();
      throw outOfTime();
    },
  };
}

/** The contents of `web-tree-sitter.wasm` and `tree-sitter-cpp.wasm`. */
export interface WasmFiles {
  readonly runtime: Uint8Array;
  readonly grammar: Uint8Array;
}

export async function wasmEngine({ Parser, Language }: WasmBinding, { runtime, grammar }: WasmFiles): Promise<Engine> {
  await Parser.init({ wasmBinary: runtime, locateFile: (name: string) => name });
  const parser = new Parser();
  parser.setLanguage(await Language.load(grammar));
  return {
    kind: 'wasm',
    parse(text, read) {
      const deadline = Date.now() + PARSE_BUDGET_MS;
      const tree = parser.parse(text, null, { progressCallback: () => Date.now() > deadline });
      if (!tree) {
        parser.reset();
        throw outOfTime();
      }
      const cursor = tree.walk();
      try {
        return read(cursor, tree.rootNode.hasError);
      } finally {
        cursor.delete();
        tree.delete();
      }
    },
  };
}
