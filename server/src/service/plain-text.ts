/** Messages mark code with backticks, which a terminal and Markdown can show. Other places get quotes. */

export function withoutMarks(message: string): string {
  return message.replace(/`([^`]*)`(s\b)?/g, (_, code: string, plural?: string) => (plural ? `${code}s` : `'${code}'`));
}

/** A title is short, and reads best with no marks at all. */
export function plainTitle(title: string): string {
  return title.replaceAll('`', '');
}
