/** A browser has no disk but what the editor mirrors. */
import type { Disk } from './disk';
import { MemoryDisk } from './memory-disk';

export const OWN_DISK: Disk = new MemoryDisk();
