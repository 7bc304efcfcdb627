/** The editor has decoded what it mirrors, so a browser meets UTF-8 alone. */
import type { Decoded } from './decoding';

export function decode(bytes: Buffer): Decoded {
  return { text: bytes.toString(), encoding: 'utf8', mark: bytes.subarray(0, 0) };
}
