/** A link holds its code in the fragment, which a browser sends to no server: `#code=`, then zlib in base64url. */

const PREFIX = '#code=';
const MAX_LINKED_BYTES = 200_000;
/** Code that does not shrink at all still fits. */
const MAX_FRAGMENT = 2 * MAX_LINKED_BYTES;

const TOO_LARGE = `A link can hold ${MAX_LINKED_BYTES / 1000} kB of code at most.`;

class LinkError extends Error {}

export async function fragmentFor(code: string): Promise<string> {
  const plain = new Blob([code]);
  if (plain.size > MAX_LINKED_BYTES) throw new LinkError(TOO_LARGE);
  const packed = new Uint8Array(
    await new Response(plain.stream().pipeThrough(new CompressionStream('deflate'))).arrayBuffer(),
  );
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(''));
  return PREFIX + base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/** Undefined where the fragment is not a link to code. */
export async function codeIn(fragment: string): Promise<string | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  if (fragment.length > MAX_FRAGMENT) throw new LinkError(`This link is too large. ${TOO_LARGE}`);
  try {
    const packed = Uint8Array.from(
      atob(fragment.slice(PREFIX.length).replaceAll('-', '+').replaceAll('_', '/')),
      (char) => char.charCodeAt(0),
    );
    const reader = new Blob([packed]).stream().pipeThrough(new DecompressionStream('deflate')).getReader();
    const decoder = new TextDecoder('utf-8', { fatal: true });
    let [code, size] = ['', 0];
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      size += chunk.value.length;
      if (size > MAX_LINKED_BYTES) {
        await reader.cancel();
        throw new LinkError(`This link is too large. ${TOO_LARGE}`);
      }
      code += decoder.decode(chunk.value, { stream: true });
    }
    return code + decoder.decode();
  } catch (error) {
    throw error instanceof LinkError
      ? error
      : new LinkError('This link is damaged: perhaps a part was cut off when it was copied.');
  }
}
