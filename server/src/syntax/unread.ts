/** Finds the code that a syntax error keeps from the analysis. */
import { spanOf } from '../source/span';
import { FRAGMENT_NAME, lastPart, type Decl, type Unread } from './ast';
import { field, type Cst } from './cst';
import { wordsIn } from './lower-functions';

/** Nodes whose sound children are read although others are broken. */
const CONTAINER =
  /^(?:translation_unit|namespace_definition|linkage_specification|(?:field_)?declaration_list|(?:template|friend)_declaration|(?:class|struct|union)_specifier)$/;

/** An error costs its whole function or declaration. What those mention may be used there in any way, so it is hidden. */
export function unreadIn(root: Cst, declarations: readonly Decl[], hiddenNames: Set<string>): Unread[] {
  const unread: Unread[] = [];
  for (const pending = root.broken ? [root] : []; pending.length > 0;) {
    const node = pending.pop()!;
    const parts = node.children.filter(({ broken }) => broken);
    const definesClass = node.type !== 'function_definition' && !!field(field(node, 'type') ?? node, 'body');
    if (
      parts.length > 0 &&
      (CONTAINER.test(node.type) || (definesClass && /declaration$|definition$/.test(node.type)))
    ) {
      for (const part of parts) pending.push(part);
    } else {
      wordsIn([node], hiddenNames);
      unread.push({ cause: 'syntax', error: firstErrorIn(node), ...spanOf(node) });
    }
  }
  // The statements outside any function are analysed as one, or not at all.
  const fragment = declarations.at(-1);
  if (fragment?.kind === 'function' && fragment.broken && lastPart(fragment.name).text === FRAGMENT_NAME) {
    const error = unread.findLast(({ end }) => end >= fragment.start)?.error;
    for (const statement of fragment.body!.body) unread.push({ cause: 'syntax', error, ...spanOf(statement) });
  }
  return unread;
}

function firstErrorIn(node: Cst): number {
  let inner = node;
  for (let next: Cst | undefined = node; next; next = next.children.find(({ broken }) => broken)) inner = next;
  return inner.start;
}
