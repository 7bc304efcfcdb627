/** Turns a draft into files: templates or not, methods in or out of their class, one file or several. */
import { when, type Author } from './author';
import { headersFor } from './headers';
import { namerFor } from './names';
import { flatten, parse, print, type Statement } from './statements';

export type Files = Record<string, string>;

const classNameOf = ({ head }: Statement) => /^(?:class|struct) (\$\w+)/.exec(head)?.[1];
const isFunction = (statement: Statement) => !!statement.body && !classNameOf(statement);

export function layOut(author: Author, draft: string): Files {
  const generic = draft.includes('%T') && author.likes('templates', 4);
  let declarations = parse(generic ? draft : draft.replaceAll('%T', 'int'));
  if (generic) declarations = asTemplates(declarations);
  const main = [declarations.pop()!];
  if (author.likes('script in a function', 4)) {
    main[0].head = 'static int $demo()';
    main.push(...parse('int main() { return $demo(); }'));
  }
  const name = namerFor(author, flatten([...declarations, ...main]));
  const bare = author.likes('using namespace std', 3);
  const oldNull = !draft.includes('_ptr<') && author.likes('NULL', 3);
  const starAtName = author.likes('star at the name', 3);
  const file = (statements: Statement[], ownHeader = '') => {
    let code = print(author, statements);
    const headers = headersFor(code + when(oldNull, ' size_t'));
    const includes = ownHeader + headers.map((header) => `#include <${header}>\n`).join('');
    code = name(code);
    if (bare) code = when(headers.length, 'using namespace std;\n\n') + code.replaceAll('std::', '');
    if (oldNull) code = code.replaceAll('nullptr', 'NULL');
    if (starAtName) code = code.replace(/(?<=[\w>])(\*+&?|&) (?=\w)/g, ' $1');
    return when(includes, `${includes}\n`) + code;
  };

  const layout = author.pick('files', ['one', 'one', 'one', 'outlined', 'header', 'split']);
  // A header that several files include cannot define a global.
  const canSplit = !generic && !declarations.some(({ head }) => head.startsWith('static') && head.endsWith(';'));
  if (layout === 'one' || (layout === 'outlined' && !canSplit)) return { 'main.cpp': file([...declarations, ...main]) };
  const { declared, defined } = separate(declarations);
  if (layout === 'outlined') return { 'main.cpp': file([...declared, ...defined, ...main]) };
  const header = `model.${author.pick('header extension', ['h', 'hpp'])}`;
  const include = `#include "${header}"\n`;
  const guarded = (text: string) =>
    author.likes('include guards')
      ? `#ifndef MODEL_H\n#define MODEL_H\n\n${text}\n#endif\n`
      : `#pragma once\n\n${text}`;
  if (layout === 'header' || !canSplit)
    return { [header]: guarded(file(declarations)), 'main.cpp': file(main, include) };
  return { [header]: guarded(file(declared)), 'model.cpp': file(defined, include), 'main.cpp': file(main, include) };
}

const METHOD =
  /^((?:static |virtual |explicit )*)(.*?)(~?\$\w+|operator=)(\(.*?\)(?: const| noexcept)?)( override)?( : .*)?$/;

/** Parts the bodies of functions and methods from their declarations. */
function separate(declarations: Statement[]) {
  const declared: Statement[] = [];
  const defined: Statement[] = [];
  for (const declaration of declarations) {
    const owner = classNameOf(declaration);
    if (isFunction(declaration)) {
      if (!/\$\w+::/.test(declaration.head)) declared.push({ head: `${declaration.head};` });
      defined.push(declaration);
    } else if (owner && declaration.body) {
      const nested = declaration.body.map(classNameOf);
      const body = declaration.body.map((member) => {
        const parts = isFunction(member) && member.body!.length > 1 && METHOD.exec(member.head);
        if (!parts) return member;
        const [, specifiers, result, method, parameters, override = '', initialisers = ''] = parts;
        const qualified = result.replace(/\$\w+/g, (type) => (nested.includes(type) ? `${owner}::${type}` : type));
        defined.push({ head: `${qualified}${owner}::${method}${parameters}${initialisers}`, body: member.body });
        return { head: `${specifiers}${result}${method}${parameters}${override};` };
      });
      declared.push({ ...declaration, body });
    } else {
      declared.push(declaration);
    }
  }
  return { declared, defined };
}

/** Makes a template of each class that holds a `%T`, and of each function that takes one of those. */
function asTemplates(declarations: Statement[]) {
  const templates = new Set(['%T']);
  const mentionsTemplate = (text: string) => text.match(/[$%]\w+/g)?.some((word) => templates.has(word));
  return declarations.map((declaration) => {
    const own = classNameOf(declaration);
    const text = flatten([declaration]);
    const generic = mentionsTemplate(own ? text : (/\(.*/.exec(declaration.head)?.[0] ?? ''));
    const argument = generic ? 'T' : 'int';
    const [result] = parse(
      text.replace(/[$%]\w+/g, (word) =>
        word === '%T' ? argument : word + when(templates.has(word), `<${argument}>`),
      ),
    );
    if (generic && own) templates.add(own);
    return generic ? { ...result, head: `template <typename T> ${result.head}` } : result;
  });
}
