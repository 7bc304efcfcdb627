/** Lowers a file's declarations: namespaces, classes, aliases, and the statements that a fragment leaves between them. */
import { spanOf } from '../source/span';
import { lastPart, type Access, type AccessLabel, type BaseClause, type ClassDecl, type Decl } from './ast';
import type { Enumerator, Name, Stmt } from './ast';
import { childOfType, field, firstText, operands, type Cst } from './cst';
import { literalValue } from './lower-expressions';
import { fragmentFunction, lowerFunction, type Surroundings } from './lower-functions';
import { lowerStatement } from './lower-statements';
import {
  className,
  lowerDeclarator,
  lowerDescriptor,
  lowerName,
  lowerSpecifiers,
  lowerTypeSpecifier,
} from './lower-types';
import { simpleName } from './lower-types';
import { asArguments, lowerVariable } from './lower-variables';
import { ELIDED } from './repair-context';

interface Context extends Surroundings {
  readonly scope: 'file' | 'class' | 'block';
  /** The file's variables so far. One of them in `T a(b);` shows that this declares no function. */
  readonly variables: Set<string>;
}

function contextOf(scope: Context['scope']): Context {
  return {
    scope,
    access: 'public',
    templateParameters: [],
    templateStart: undefined,
    friend: false,
    variables: new Set(),
  };
}

export function lowerFile(root: Cst): Decl[] {
  const context = contextOf('file');
  const declarations: Decl[] = [];
  const nodes: Cst[] = [];
  const statements: Stmt[] = [];
  let loose = false;
  for (const node of root.children) {
    const isStatement = /_statement$|_loop$/.test(node.type) && node.last - node.first > 1;
    const lowered = isStatement ? [] : lowerDeclaration(node, context);
    const variables = lowered.filter((each) => each.kind === 'variable');
    for (const each of lowered) declarations.push(each);
    if (isStatement || isElision(node)) statements.push(lowerStatement(node));
    else if (variables.length > 0) statements.push({ kind: 'declaration', declarations: variables, ...spanOf(node) });
    else if (node.type !== 'ERROR') continue;
    nodes.push(node);
    loose ||= isStatement;
  }
  return loose ? [...declarations, fragmentFunction(nodes, statements)] : declarations;
}

export function lowerLocalDeclarations(node: Cst): Decl[] {
  return lowerDeclaration(node, contextOf('block'));
}

export function isElision(node: Cst): boolean {
  return node.type === 'static_assert_declaration' && field(node, 'condition')?.text === ELIDED;
}

function lowerDeclaration(node: Cst, context: Context): Decl[] {
  const span = spanOf(node);
  const members = (list: Cst | undefined): Decl[] =>
    list?.children.flatMap((child) => lowerDeclaration(child, context)) ?? [];
  switch (node.type) {
    case 'namespace_definition': {
      const name = firstText(node) === 'inline' ? undefined : field(node, 'name');
      const path = name ? lowerName(name).parts.map((part) => part.text) : [];
      return [{ kind: 'namespace', path, members: members(field(node, 'body')), ...span }];
    }
    case 'namespace_alias_definition':
      return [
        {
          kind: 'namespace-alias',
          name: field(node, 'name')?.text ?? '',
          target: lowerName(node.children.at(-2)!),
          ...span,
        },
      ];
    case 'linkage_specification':
    case 'declaration_list':
    case 'ERROR':
      return members(node);
    case 'using_declaration':
      return [
        { kind: 'using', name: lowerName(node.children.at(-2)!), namespace: !!childOfType(node, 'namespace'), ...span },
      ];
    case 'alias_declaration': {
      const { templateParameters } = context;
      return [
        {
          kind: 'alias',
          name: field(node, 'name')?.text ?? '',
          templateParameters,
          type: lowerDescriptor(field(node, 'type')),
          ...span,
        },
      ];
    }
    case 'type_definition':
      return lowerTypedef(node, context);
    case 'template_declaration': {
      const own = operands(field(node, 'parameters') ?? node).map(templateParameterName);
      const templateParameters = [...context.templateParameters, ...own];
      const inner = { ...context, templateParameters, templateStart: context.templateStart ?? node.start };
      return node.children.slice(2).flatMap((child) => lowerDeclaration(child, inner));
    }
    case 'friend_declaration':
      return node.children.flatMap((child) => lowerDeclaration(child, { ...context, friend: true }));
    case 'class_specifier':
    case 'struct_specifier':
    case 'union_specifier':
      return [lowerClass(node, context, className(node), false)];
    case 'enum_specifier':
      return [{ kind: 'enum', name: field(node, 'name')?.text, values: lowerEnumerators(node), ...span }];
    case 'function_definition':
    case 'declaration':
    case 'field_declaration':
      return lowerDeclarators(node, context);
    default:
      return [];
  }
}

function templateParameterName(node: Cst): string {
  const declarator = field(node, 'declarator');
  if (declarator) return lastPart(lowerName(declarator)).text;
  if (node.type === 'template_template_parameter_declaration') return templateParameterName(node.children.at(-1)!);
  return childOfType(node, 'type_identifier')?.text ?? '';
}

function lowerEnumerators(node: Cst): Enumerator[] {
  const body = field(node, 'body');
  let value: number | undefined = -1;
  return (body ? operands(body) : []).map((each) => {
    const written = field(each, 'value');
    value = written
      ? written.children.length > 0
        ? undefined
        : literalValue(written)
      : value === undefined
        ? value
        : value + 1;
    return { name: firstText(each), value };
  });
}

/** The class or enumeration that a declaration defines, or declares and nothing else. */
function definedType(node: Cst, context: Context, alone: boolean): Decl[] {
  const type = field(node, 'type');
  if (!type?.type.endsWith('_specifier') || !(alone || field(type, 'body'))) return [];
  const anonymous = alone && !field(type, 'name') && type.type !== 'enum_specifier';
  return anonymous ? [lowerClass(type, context, className(type), true)] : lowerDeclaration(type, context);
}

function lowerTypedef(node: Cst, context: Context): Decl[] {
  const specifier = field(node, 'type');
  const declarators = node.children.filter((child) => child.field === 'declarator');
  const plain = declarators.find((each) => each.type === 'type_identifier');
  const unnamed = specifier && plain && /^(struct|class|union)_/.test(specifier.type) && !field(specifier, 'name');
  const defined = unnamed ? lowerClass(specifier, context, simpleName(plain.text, plain), false) : undefined;
  const base = defined
    ? ({ kind: 'named', name: defined.name, ...spanOf(specifier!) } as const)
    : lowerSpecifiers(node);
  const aliases = declarators.flatMap((declarator): Decl[] => {
    const { type, core, signature } = lowerDeclarator(declarator, base);
    // `typedef struct Node Node;` adds no name.
    if (!core || (type.kind === 'named' && type.name.parts.length === 1 && lastPart(type.name).text === core.text))
      return [];
    const aliased = signature ? ({ kind: 'function', ...spanOf(signature) } as const) : type;
    return [{ kind: 'alias', name: core.text, templateParameters: [], type: aliased, ...spanOf(node) }];
  });
  return [...(defined ? [defined] : definedType(node, context, false)), ...aliases];
}

function lowerDeclarators(node: Cst, context: Context): Decl[] {
  const declarators = node.children.filter((child) => child.field === 'declarator' && child.last > child.first);
  const declarations = definedType(node, context, declarators.length === 0);
  for (const declarator of declarators) {
    const { signature } = lowerDeclarator(declarator, { kind: 'unknown', start: 0, end: 0 });
    const mayBeVariable = node.type === 'declaration' && context.scope !== 'class' && !!field(node, 'type');
    const parens = signature && mayBeVariable ? asArguments(field(signature, 'parameters')) : undefined;
    const known = parens?.args.some((arg) => arg.kind === 'name' && context.variables.has(lastPart(arg.name).text));
    if (signature && !(parens?.args.length && (context.scope === 'block' || known))) {
      declarations.push(lowerFunction(node, declarator, context));
    } else if (node.type !== 'function_definition' || !field(node, 'body')) {
      const variable = lowerVariable(node, declarator, context.access, parens);
      context.variables.add(variable.name);
      declarations.push(variable);
    }
  }
  return declarations;
}

function lowerClass(node: Cst, outer: Context, name: Name, anonymous: boolean): ClassDecl {
  const key = firstText(node) as ClassDecl['key'];
  const body = field(node, 'body');
  const fallback: Access = key === 'class' ? 'private' : 'public';
  const members: Decl[] = [];
  const labels: AccessLabel[] = [];
  let context: Context = { ...contextOf('class'), access: anonymous ? outer.access : fallback };
  let elided = false;
  let broken = node.children.some((child) => child !== body && child.broken);
  body?.children.forEach((child, index) => {
    if (child.type === 'access_specifier') {
      context = { ...context, access: firstText(child) as Access };
      labels.push({ access: context.access, start: child.start, end: (body.children[index + 1] ?? child).end });
    }
    elided ||= isElision(child);
    broken ||= isElision(child) ? !field(child, 'message') : child.broken && !field(child, 'body');
    for (const member of lowerDeclaration(child, context)) members.push(member);
  });
  const bases = childOfType(node, 'base_class_clause');
  return {
    kind: 'class',
    key,
    name,
    anonymous,
    templateParameters: outer.templateParameters,
    bases: bases ? lowerBases(bases, fallback) : [],
    members,
    labels,
    body: body && spanOf(body),
    final: !!childOfType(node, 'virtual_specifier'),
    gsl: node.attributes?.find((name) => name === 'Owner' || name === 'Pointer'),
    hasFriends: !!body && !!childOfType(body, 'friend_declaration'),
    partial: elided || broken,
    broken,
    start: node.start,
    end: node.end,
  };
}

function lowerBases(clause: Cst, fallback: Access): BaseClause[] {
  const bases: BaseClause[] = [];
  let access: Cst | undefined;
  for (const child of operands(clause)) {
    if (child.type === 'access_specifier') access = child;
    else if (child.type !== 'virtual') {
      const level = access ? (firstText(access) as Access) : fallback;
      const start = (access ?? child).start;
      bases.push({
        type: lowerTypeSpecifier(child),
        access: level,
        accessSpan: access && spanOf(access),
        start,
        end: child.end,
      });
      access = undefined;
    }
  }
  return bases;
}
