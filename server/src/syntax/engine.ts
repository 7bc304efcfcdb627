/** The seam between ownlint and tree-sitter: the native addon where it loads, the wasm build elsewhere. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type NativeParser from 'tree-sitter';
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

function outOfTime(): UnreadableError {
  return new UnreadableError(`parsing it took more than ${PARSE_BUDGET_MS / 1000} seconds`);
}

function loadNative(grammars: string): Engine {
  const load = createRequire(join(grammars, 'native', 'index.js'));
  const Parser = load('./tree-sitter.js') as typeof NativeParser & { SyntaxNode: unknown };
  const { language } = load(`./cpp/${process.platform}-${process.arch}.node`) as { language: unknown };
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

async function loadWasm(grammars: string): Promise<Engine> {
  const load = createRequire(join(grammars, 'index.js'));
  const { Parser, Language } = load('./web-tree-sitter.cjs') as typeof import('web-tree-sitter');
  await Parser.init({ locateFile: (name: string) => join(grammars, name) });
  const parser = new Parser();
  parser.setLanguage(await Language.load(join(grammars, 'tree-sitter-cpp.wasm')));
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
