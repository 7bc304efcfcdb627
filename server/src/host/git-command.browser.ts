/** A browser has no git, and no home folder. */

export function askGit(): undefined {
  return undefined;
}

export function globalExcludesFile(): string {
  return '/';
}
