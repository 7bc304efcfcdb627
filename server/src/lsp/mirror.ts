/** Takes the workspace's files from the client, where the server has no way to them. */
import type { Connection } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { disk } from '../host/disk';
import { MemoryDisk } from '../host/memory-disk';
import { MIRROR_NOTIFICATION, type MirroredFiles } from './protocol';

export function listenToMirror(connection: Connection, first: MirroredFiles): void {
  const memory = new MemoryDisk();
  const take = (files: MirroredFiles): void => {
    for (const [uri, text] of Object.entries(files)) memory.write(URI.parse(uri).path, text);
  };
  const { fs, path, cwd } = memory;
  Object.assign(disk, { fs, path, cwd });
  take(first);
  connection.onNotification(MIRROR_NOTIFICATION, take);
}
