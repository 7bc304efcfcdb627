/** Copies the workspace's code to a server that has no way to it: in a browser, or for a virtual workspace. */
import * as vscode from 'vscode';
import type { MirroredFiles } from '../server/src/lsp/protocol';
import { CPP_FILE } from '../server/src/source/file-kinds';

const OTHER_FILES =
  /\.(?:md|markdown|inc|def)$|\/(?:\.ownlint\.json|\.gitignore|compile_commands\.json|CMakeLists\.txt|CMakePresets\.json|meson\.build|(?:GNUm|[Mm])akefile(?:\.am)?)$/;
const NEVER_ENTERED = /\/(?:\.git|node_modules)(?:\/|$)/;
const READ_AT_ONCE = 16;
/** Links may lead in a circle. */
const MAX_DEPTH = 40;

/** The server knows `file:` URIs alone, so the scheme and the authority become the first two folders. */
export const URI_CONVERTERS = {
  code2Protocol: (uri: vscode.Uri): string =>
    (uri.scheme === 'untitled' ? uri : vscode.Uri.file(`/${uri.scheme}/@${uri.authority}${uri.path}`)).toString(),
  protocol2Code(text: string): vscode.Uri {
    const uri = vscode.Uri.parse(text);
    const [, scheme, authority, path] = (uri.scheme === 'file' && /^\/([^/]+)\/@([^/]*)(.*)/s.exec(uri.path)) || [];
    return scheme ? vscode.Uri.from({ scheme, authority: authority!, path: path! }) : uri;
  },
};

/** The links in a hover have the server's URIs too. */
export function relink(hover: vscode.Hover | null | undefined): vscode.Hover | null | undefined {
  const own = (uri: string): string =>
    URI_CONVERTERS.protocol2Code(uri)
      .toString()
      .replace(/[()]/g, (char) => (char === '(' ? '%28' : '%29'));
  for (const part of hover?.contents ?? [])
    if (part instanceof vscode.MarkdownString) part.value = part.value.replace(/(?<=\]\()file:[^#)]*/g, own);
  return hover;
}

export class Mirror {
  /** All that was read, for a server that starts. */
  readonly files: Record<string, string> = {};

  /** Reads files and folders anew, and returns what the server is to be told. */
  async read(uris: readonly vscode.Uri[]): Promise<MirroredFiles> {
    const changes: Record<string, string | null> = {};
    for (const uri of uris) {
      const name = URI_CONVERTERS.code2Protocol(uri);
      const type = await vscode.workspace.fs.stat(uri).then(
        (stat) => stat.type,
        () => undefined,
      );
      if (type === undefined) changes[name] = null;
      else await readInto(changes, uri, type, 0);
    }
    for (const [name, text] of Object.entries(changes)) {
      if (text !== null) this.files[name] = text;
      else for (const each of Object.keys(this.files)) if (`${each}/`.startsWith(`${name}/`)) delete this.files[each];
    }
    return changes;
  }
}

async function readInto(
  texts: Record<string, string | null>,
  uri: vscode.Uri,
  type: vscode.FileType,
  depth: number,
): Promise<void> {
  const { fs } = vscode.workspace;
  if (NEVER_ENTERED.test(uri.path) || depth > MAX_DEPTH) return;
  if (type & vscode.FileType.Directory) {
    const entries = await fs.readDirectory(uri).then(undefined, () => []);
    for (let start = 0; start < entries.length; start += READ_AT_ONCE) {
      const some = entries.slice(start, start + READ_AT_ONCE);
      await Promise.all(some.map(([name, kind]) => readInto(texts, vscode.Uri.joinPath(uri, name), kind, depth + 1)));
    }
  } else if (CPP_FILE.test(uri.path) || OTHER_FILES.test(uri.path)) {
    texts[URI_CONVERTERS.code2Protocol(uri)] = await fs.readFile(uri).then(decode, () => null);
  }
}

function decode(bytes: Uint8Array): string {
  const mark = (bytes[0]! << 8) | bytes[1]!;
  return new TextDecoder(mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8').decode(bytes);
}
