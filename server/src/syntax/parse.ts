/** From a file's text to its syntax tree: drop what is not code, choose `#if` branches, expand macros, repair, parse, lower. */
import { codeRegions } from '../source/fences';
import { append } from '../source/maps';
import type { SourceFile } from '../source/source-file';
import type { Span } from '../source/span';
import type { Decl, Markup, SyntaxTree, Unread } from './ast';
import { attachAttributes } from './attributes';
import { withoutConflicts } from './conflicts';
import type { Cst } from './cst';
import { noDirectives, readDirectives, type Directives, type Macro, type Predefined } from './directives';
import type { Engine } from './engine';
import { MAX_NESTING, UnreadableError } from './limits';
import { lowerFile } from './lower-declarations';
import { MacroExpander, type MacroLookup } from './macros';
import { readPasted } from './pasted-text';
import { withoutProse } from './prose';
import { parseTokens } from './read-tree';
import { repair } from './repair';
import { unreadIn } from './unread';

/** The macros that a file gets from its includes and from the configuration. */
export type OuterMacros = (name: string) => Macro | undefined;

/** The cheap first pass, which tells what a file includes and so which macros its parse needs. */
export function scanDirectives(file: SourceFile, predefined?: Predefined): Directives {
  const directives = noDirectives();
  if (!/#|import|module/.test(file.text)) return directives;
  for (const region of codeRegions(file))
    readDirectives(readPasted(file, region, 'directives').tokens, directives, predefined);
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
  const lookedAt = new Set<string>();
  let own = new Map<string, Macro[]>();
  const lookup: MacroLookup = (name, offset) =>
    own.get(name)?.find(({ from, until }) => from <= offset && offset < until) ?? outerMacros(name);
  const expander = new MacroExpander(lookup, hiddenNames);
  let declarations: Decl[] = [];
  let comments: Span[] = [];
  let errors: Span[] = [];
  let unread: Unread[] = [];
  let markup: Markup[] = [];
  for (const region of codeRegions(file)) {
    const pasted = readPasted(file, region);
    const { text } = pasted;
    const resolved = withoutConflicts(pasted.tokens, text, hiddenNames, unread);
    const { active, inactive, unclosed } = readDirectives(resolved, directives, predefined);
    comments = comments.concat(pasted.comments);
    markup = markup.concat(pasted.markup);
    const last = pasted.comments.at(-1);
    if (last && isOpenComment(file.slice(last))) {
      unread.push({ cause: 'comment', ...last });
      for (const [word] of file.slice(last).matchAll(/\w+/g)) hiddenNames.add(word);
    }
    if (unclosed !== undefined) unread.push({ cause: 'conditional', start: unclosed, end: region.end });
    inactive.forEach(({ kind, text: word }, index) => {
      const [before, after] = [inactive[index - 1]?.text, inactive[index + 1]?.text];
      const looks = after === '->' || (before === '<<' && after === '<<');
      if (kind === 'word') (looks ? lookedAt : hiddenNames).add(word);
    });
    own = new Map();
    for (const macro of directives.macros) append(own, macro.name, macro);
    const code = withoutProse(active, text, (token) => !!lookup(token.text, token.start));
    const { tokens, attributes, foreign } = repair(expander.expand(code), text, hiddenNames);
    unread = unread.concat(foreign);
    if (tokens.length === 0) continue;
    const parsed = parseTokens(engine, tokens);
    attachAttributes(parsed.root, attributes);
    const lowered = lowerWithinLimits(parsed.root);
    errors = errors.concat(parsed.errors);
    unread = unread.concat(unreadIn(parsed.root, lowered, hiddenNames));
    declarations = declarations.concat(lowered);
  }
  unread.sort((a, b) => a.start - b.start);
  errors = errors.concat(unread);
  const hidden = { hiddenNames: new Set([...hiddenNames, ...lookedAt]), hiddenValues: hiddenNames };
  return { declarations, comments, errors, unread, markup, expansions: expander.expansions, ...hidden };
}

function isOpenComment(comment: string): boolean {
  return comment.startsWith('/*') && !comment.includes('*/', 2);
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
