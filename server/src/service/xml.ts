/** Keeps users' text as text in XML and SVG. */

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
};

/** XML cannot hold most control characters at all, so they become U+FFFD. */
export function escapeXml(text: string): string {
  return text.replace(
    /[&<>"'\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu,
    (char) => ENTITIES[char] ?? (/[\t\n\r]/.test(char) ? `&#${char.charCodeAt(0)};` : '\uFFFD'),
  );
}
