/** Turns a file's bytes into text, in a way that can be undone byte for byte. */
import { isUtf8 } from 'node:buffer';
import type * as Iconv from 'iconv-lite';
import { UnreadableError } from '../syntax/limits';

export interface Decoded {
  readonly text: string;
  readonly encoding: string;
  /** The bytes of the byte-order mark, which the text leaves out. */
  readonly mark: Buffer;
}

const MARKS = [
  ['utf8', [0xef, 0xbb, 0xbf]],
  ['utf32le', [0xff, 0xfe, 0, 0]],
  ['utf32be', [0, 0, 0xfe, 0xff]],
  ['utf16le', [0xff, 0xfe]],
  ['utf16be', [0xfe, 0xff]],
] as const;

function iconv(): typeof Iconv {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, since most files are UTF-8
  return require('iconv-lite') as typeof Iconv;
}

export function isKnownEncoding(name: string): boolean {
  return iconv().encodingExists(name);
}

/** A byte-order mark outranks `chosen`. Throws `UnreadableError` for a binary file. */
export function decode(bytes: Buffer, chosen?: string): Decoded {
  const [marked, { length }] = MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte)) ?? [
    undefined,
    [],
  ];
  const content = bytes.subarray(length);
  const encoding = marked === 'utf8' && !isUtf8(content) ? 'latin1' : (marked ?? chosen ?? guessEncoding(content));
  const text = encoding === 'utf8' ? content.toString() : iconv().decode(content, encoding, { stripBOM: false });
  // A compiler puts up with a stray NUL in a comment.
  if (text.indexOf('\0') !== text.lastIndexOf('\0')) throw new UnreadableError('it is a binary file');
  return { text, encoding, mark: bytes.subarray(0, length) };
}

export function encode(text: string, { encoding, mark }: Decoded): Buffer {
  return Buffer.concat([
    mark,
    encoding === 'utf8' ? Buffer.from(text) : iconv().encode(text, encoding, { addBOM: false }),
  ]);
}

/**
 * Code is ASCII in all the legacy encodings, so a wrong guess between them can only shift columns after a comment.
 * A guess counts only if it gives the same bytes back.
 */
function guessEncoding(bytes: Buffer): string {
  const sample = bytes.subarray(0, 2000);
  const zeros = (parity: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = sample.includes(0) ? [zeros(0), zeros(1)] : [0, 0];
  if (Math.max(even, odd) > sample.length / 4 && Math.min(even, odd) < sample.length / 40)
    return odd > even ? 'utf16le' : 'utf16be';
  if (isUtf8(bytes)) return 'utf8';
  const read = (encoding: string): string | undefined => {
    const text = iconv().decode(bytes, encoding);
    return iconv().encode(text, encoding).equals(bytes) ? text : undefined;
  };
  const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const japanese = read('shift_jis') ?? '';
  const western = bytes.toString('latin1');
  if (count(japanese, /[\u3041-\u30ff]/g) > count(japanese, /[\uff61-\uff9f]/g)) return 'shift_jis';
  if (4 * count(western, /[\xa1-\xfe]{2}/g) > 1.5 * count(western, /[\x80-\xff]/g) && read('gbk')) return 'gbk';
  return /[\u4e00-\u9fff]{2}/.test(japanese) && /[\x81-\x9f]/.test(western) ? 'shift_jis' : 'latin1';
}
