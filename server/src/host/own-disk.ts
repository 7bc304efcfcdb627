/** The disk of the machine that ownlint runs on. */
import fs from 'node:fs';
import path from 'node:path';
import type { Disk } from './disk';

export const OWN_DISK: Disk = { fs, path, cwd: () => process.cwd() };
