import type { Rule } from '../rule';
import { danglingCapture } from './dangling-capture';
import { danglingObserver } from './dangling-observer';
import { danglingTemporary } from './dangling-temporary';
import { expiredLock } from './expired-lock';
import { invalidatedReference } from './invalidated-reference';
import { selfAssignment } from './self-assignment';

export const BORROWS: readonly Rule[] = [
  danglingObserver,
  invalidatedReference,
  danglingTemporary,
  danglingCapture,
  selfAssignment,
  expiredLock,
];
