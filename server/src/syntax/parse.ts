/** From a file's text to its syntax tree: choose `#if` branches, expand macros, repair, parse, lower. */
import { codeRegions } from '../source/fences';
import { append } from '../source/maps';
import type { SourceFile } from '../source/source-file';
import type { Span } from '../source/span';
import type { Decl, SyntaxTree } from './ast';
import { attachAttributes } from './attributes';
import { field, type Cst } from './cst';
import { noDirectives, readDirectives, type Directives, type Macro, type Predefined } from './directives';
import type { Engine } from './engine';
import { MAX_NESTING, UnreadableError } from './limits';
import { lowerFile } from './lower-declarations';
import { wordsIn } from './lower-functions';
import { MacroExpander } from './macros';
import { parseTokens } from './read-tree';
import { repair } from './repair';
import { tokenize } from './tokens';

/** The macros that a file gets from its includes and from the configuration. */
export type OuterMacros = (name: string) => Macro | undefined;

/** The cheap first pass, which tells what a file includes and so which macros its parse needs. */
export function scanDirectives(file: SourceFile, predefined?: Predefined): Directives {
  const directives = noDirectives();
  if (!file.text.includes('#')) return directives;
  for (const region of codeRegions(file))
    readDirectives(tokenize(file.text, region, 'directives').tokens, directives, predefined);
  return directives;
}

/** Throws `UnreadableError` for a file beyond the limits. */
export function parseFile(
  engine: Engine,
  file: SourceFile,
  outerMacros: OuterMacros,
  predefined?: Predefined,
): SyntaxTree {
  const directives = noDirectives();
  const hiddenNames = new Set<string>();
  let own = new Map<string, Macro[]>();
  const expander = new MacroExpander(
    (name, offset) => own.get(name)?.find(({ from, until }) => from <= offset && offset < until) ?? outerMacros(name),
    hiddenNames,
  );
  let declarations: Decl[] = [];
  let comments: Span[] = [];
  let errors: Span[] = [];
  for (const region of codeRegions(file)) {
    const lexed = tokenize(file.text, region);
    const { active, inactive } = readDirectives(lexed.tokens, directives, predefined);
    comments = comments.concat(lexed.comments);
    for (const token of inactive) if (token.kind === 'word') hiddenNames.add(token.text);
    own = new Map();
    for (const macro of directives.macros) append(own, macro.name, macro);
    const { tokens, attributes } = repair(expander.expand(active), file.text, hiddenNames);
    if (tokens.length === 0) continue;
    const parsed = parseTokens(engine, tokens);
    attachAttributes(parsed.root, attributes);
    errors = errors.concat(parsed.errors);
    errors = errors.concat(hideBrokenCode(parsed.root, hiddenNames));
    declarations = declarations.concat(lowerWithinLimits(parsed.root));
  }
  return { declarations, comments, errors, expansions: expander.expansions, hiddenNames };
}

/** Whatever a broken statement or function mentions may be used there in any way. Returns the broken bodies. */
function hideBrokenCode(root: Cst, hiddenNames: Set<string>): Span[] {
  const bodies: Span[] = [];
  for (const pending = [root]; pending.length > 0;) {
    const node = pending.pop()!;
    if (node.type === 'ERROR' || node.type === 'function_definition') {
      if (node.broken) wordsIn([node], hiddenNames);
      const body = node.broken && field(node, 'body');
      if (body) bodies.push({ start: body.start, end: body.end });
    } else {
      for (const child of node.children) if (child.broken) pending.push(child);
    }
  }
  return bodies;
}

function lowerWithinLimits(root: Cst): Decl[] {
  try {
    return lowerFile(root);
  } catch (error) {
    // Nesting without brackets, such as thousands of `*` or of braceless `if`, shows only here.
    if (error instanceof RangeError) throw new UnreadableError(`it nests more than ${MAX_NESTING} levels deep`);
    throw error;
  }
}
