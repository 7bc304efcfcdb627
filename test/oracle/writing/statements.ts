/** Splits a draft into nested statements, and prints them with an author's braces and indentation. */
import type { Author } from './author';

export interface Statement {
  /** The whole statement, or what stands before its block. */
  head: string;
  body?: Statement[];
  /** The `;` after a class or a lambda, or the `while` of a `do`. */
  tail?: string;
}

const ACCESS = /^(public|private|protected):$/;

/** A block's brace follows a space and stands outside parentheses. Other braces initialise. */
export function parse(draft: string) {
  const open: Statement[] = [{ head: '', body: [] }];
  let text = '';
  let depth = 0;
  for (const [token] of draft.replace(/\s+/g, ' ').matchAll(/"[^"]*"|\w+|./g)) {
    const siblings = open.at(-1)!.body!;
    if (token === '{' && depth === 0 && /(^ ?|[^=] )$/.test(text)) {
      siblings.push({ head: text.trim(), body: [] });
      open.push(siblings.at(-1)!);
      text = '';
    } else if (token === '}' && depth === 0) {
      open.pop();
      text = '';
    } else {
      text += token;
      if (token === '(' || token === '{') depth++;
      if (token === ')' || token === '}') depth--;
      if (depth > 0 || (token !== ';' && !ACCESS.test(text.trim()))) continue;
      const last = siblings.at(-1);
      if (text === ';' || (last?.head === 'do' && !last.tail)) last!.tail = text;
      else siblings.push({ head: text.trim() });
      text = '';
    }
  }
  return open[0].body!;
}

export function flatten(statements: Statement[]): string {
  return statements.map(({ head, body, tail = '' }) => (body ? `${head} { ${flatten(body)} }${tail}` : head)).join(' ');
}

export function print(author: Author, statements: Statement[]) {
  const unit = author.pick('indentation', ['    ', '  ', '\t']);
  const ownLine = author.likes('braces on their own line', 4);
  const single = author.pick('single statements', ['braced', 'same line', 'next line']);
  const lines: string[] = [];
  const write = ({ head, body, tail = '' }: Statement, indent: string) => {
    if (!body) return lines.push((ACCESS.test(head) ? indent.slice(unit.length) : indent) + head);
    if (single !== 'braced' && /^(if|else|for|while)\b/.test(head) && body.length === 1 && !body[0].body)
      return lines.push(indent + head + (single === 'same line' ? ' ' : `\n${indent}${unit}`) + body[0].head);
    if (body.length === 0) return lines.push(`${indent}${head} {}${tail}`);
    if (ownLine || !head) lines.push(...(head ? [indent + head] : []), `${indent}{`);
    else if (/^(else|catch)\b/.test(head) && lines.at(-1) === `${indent}}`) lines.push(`${lines.pop()} ${head} {`);
    else lines.push(`${indent}${head} {`);
    for (const inner of body) write(inner, indent + unit);
    return lines.push(`${indent}}${tail}`);
  };
  for (const statement of statements) {
    write(statement, '');
    lines.push('');
  }
  return lines.join('\n');
}
