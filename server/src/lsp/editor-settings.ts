/** The settings of the `ownlint` section in an editor. Those that `.ownlint.json` also has outrank the file. */
import { checkConfig } from '../host/config-file';
import type { Config } from '../host/config-schema';

export interface EditorSettings {
  readonly config: Config;
  readonly inlayHints: boolean;
  readonly delay: number;
  readonly checkWorkspace: boolean;
}

const SHARED_KEYS = ['rules', 'exclude', 'includePaths', 'std'];

/** Bad values are reported and left out. */
export function readEditorSettings(section: unknown, onError: (error: Error) => void): EditorSettings {
  const given = (section ?? {}) as Record<string, unknown>;
  const config = {};
  for (const key of SHARED_KEYS.filter((each) => Object.keys(given[each] ?? {}).length > 0)) {
    try {
      Object.assign(config, checkConfig({ [key]: given[key] }, 'the ownlint settings'));
    } catch (error) {
      onError(error as Error);
    }
  }
  return {
    config,
    inlayHints: given.inlayHints !== false,
    delay: typeof given.delay === 'number' ? given.delay : 200,
    checkWorkspace: given.checkWorkspace === true,
  };
}
