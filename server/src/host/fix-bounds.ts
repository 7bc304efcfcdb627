/** Holds a fix to the user's project, and to the files whose users are all in view. */
import type { OfferedFix } from '../service/fixes';
import { isInside, joinPath, pathBelow } from '../service/paths';
import type { HeaderUsers } from './header-users';
import { realPathOf, relativeTo } from './paths';

export interface Bounds {
  /** The folders in which files may change. */
  readonly homes: readonly string[];
  readonly isExcluded: (path: string) => boolean;
  /** The file is changed in memory alone, wherever it lies: standard input, or the buffer that the user is in. */
  readonly inMemory: string | undefined;
  readonly users: HeaderUsers;
}

/** Why the fix cannot be made. Completes "because …". */
export function obstacleTo({ edits, safety }: OfferedFix, bounds: Bounds): string | undefined {
  for (const path of new Set(edits.map(({ file }) => file.path))) {
    const trespass = path === bounds.inMemory ? undefined : trespassOn(path, bounds);
    if (trespass) return `it would change ${relativeTo('.', path)}, which ${trespass}`;
    // A safe fix leaves every declaration usable as it was.
    const doubt = safety === 'unsafe' ? bounds.users.doubtAbout(path) : undefined;
    if (doubt) return doubt;
  }
  return undefined;
}

function trespassOn(path: string, { homes, isExcluded }: Bounds): string | undefined {
  const real = realPathOf(path);
  const home = homes.find((each) => isInside(realPathOf(each), real));
  if (!home)
    return homes.some((each) => isInside(each, path)) ? 'a link leads out of the project' : 'is outside the project';
  const below = pathBelow(realPathOf(home), real);
  const isAside = /(?:^|\/)\.git\//.test(below) || isExcluded(path) || isExcluded(joinPath(home, below));
  return isAside ? 'is excluded' : undefined;
}
