/** Lowers names, type specifiers and declarators. */
import type { Span } from '../source/span';
import type { Name, NamePart, TypeRef } from './ast';
import { childOfType, field, firstText, hasKeyword, operands, type Cst } from './cst';
import { lowerExpression } from './lower-expressions';
import { WRAPPED_TYPE } from './repair-context';

export interface Declarator {
  /** For a function, the type that it returns. */
  readonly type: TypeRef;
  /** The name or structured binding that it declares. */
  readonly core: Cst | undefined;
  /** The function declarator, where it declares a function. */
  readonly signature: Cst | undefined;
}

export function simpleName(text: string, { start, end }: Span): Name {
  return { parts: [{ text, start, end }], global: false, start, end };
}

export function lowerName(node: Cst): Name {
  if (node.type.endsWith('identifier') && node.children.length === 0) return simpleName(node.text, node);
  const parts: NamePart[] = [];
  collectParts(node, parts);
  if (parts.length === 0) return simpleName('', node);
  // A copy has no room to grow, which makes it a fraction of the size.
  return { parts: parts.slice(), global: node.children[0]?.type === '::', start: node.start, end: node.end };
}

function collectParts(node: Cst, parts: NamePart[]): void {
  const { start, end } = node;
  const args = field(node, 'arguments');
  if (args) {
    collectParts(field(node, 'name') ?? node.children[0]!, parts);
    const part = parts.pop();
    if (part)
      parts.push({ text: part.text, start: part.start, end: part.end, args: operands(args).map(lowerTypeArgument) });
  } else if (node.type === 'operator_cast') {
    parts.push({ text: `operator ${firstText(field(node, 'type') ?? node)}`, start, end });
  } else if (node.type === 'destructor_name' || node.type === 'operator_name') {
    parts.push({ text: node.children.map(firstText).join(''), start, end });
  } else if (node.children.length === 0 || node.type === 'decltype') {
    if (node.type !== 'template' && node.type !== 'typename') parts.push({ text: firstText(node), start, end });
  } else {
    for (const child of operands(node)) collectParts(child, parts);
  }
}

function lowerTypeArgument(node: Cst): TypeRef {
  if (node.type === 'type_descriptor') return lowerDescriptor(node);
  return { kind: 'unknown', start: node.start, end: node.end };
}

/** A type with no name declared: `const Node*`. */
export function lowerDescriptor(node: Cst | undefined): TypeRef {
  if (!node) return { kind: 'unknown', start: 0, end: 0 };
  const { type, signature } = lowerDeclarator(field(node, 'declarator'), lowerSpecifiers(node));
  return signature ? { kind: 'function', result: type, start: node.start, end: node.end } : type;
}

/** The type that a declaration's specifiers name, before any declarator changes it. */
export function lowerSpecifiers(declaration: Cst): TypeRef {
  const node = field(declaration, 'type');
  if (!node) return { kind: 'unknown', start: declaration.start, end: declaration.start };
  const type = lowerTypeSpecifier(node);
  return hasKeyword(declaration, 'const') || hasKeyword(declaration, 'constexpr')
    ? Object.assign(type, { const: true })
    : type;
}

export function lowerTypeSpecifier(node: Cst): TypeRef {
  const { start, end } = node;
  switch (node.type) {
    case 'primitive_type':
      return { kind: 'builtin', text: node.text, start, end };
    case 'sized_type_specifier':
      return { kind: 'builtin', text: node.children.map(firstText).join(' '), start, end };
    case 'enum_specifier':
      return { kind: 'builtin', text: 'enum', start, end };
    case 'placeholder_type_specifier':
      return { kind: 'auto', start, end };
    case 'decltype':
      return { kind: 'decltype', operand: lowerExpression(node.children[2]), start, end };
    case 'class_specifier':
    case 'struct_specifier':
    case 'union_specifier':
      return { kind: 'named', name: className(node), start, end };
    default: {
      const name = lowerName(node);
      const wrapped = name.parts[0]!.text === WRAPPED_TYPE ? name.parts[0]!.args?.[0] : undefined;
      return wrapped ?? { kind: 'named', name, start, end };
    }
  }
}

export function className(specifier: Cst): Name {
  const name = field(specifier, 'name');
  return name ? lowerName(name) : simpleName(`<unnamed ${specifier.start}>`, specifier.children[0]!);
}

export function lowerDeclarator(declarator: Cst | undefined, base: TypeRef): Declarator {
  let type = base;
  let signature: Cst | undefined;
  const wrap = (build: (to: TypeRef) => TypeRef): void => {
    type = build(signature ? { kind: 'function', start: signature.start, end: signature.end } : type);
    signature = undefined;
  };
  for (let node = declarator; node;) {
    const current: Cst = node;
    const { start, end } = current.children[0] ?? current;
    switch (current.type.replace('abstract_', '')) {
      case 'pointer_declarator':
      case 'pointer_type_declarator':
        wrap((to) => ({ kind: 'pointer', to, const: hasKeyword(current, 'const'), start, end }));
        node = field(current, 'declarator');
        break;
      case 'reference_declarator':
        wrap((to) => ({ kind: 'reference', to, rvalue: firstText(current) === '&&', start, end }));
        node = operands(current)[0];
        break;
      case 'array_declarator': {
        const size = field(current, 'size');
        const brackets = { start: childOfType(current, '[')?.start ?? start, end: current.end };
        wrap((to) => ({ kind: 'array', to, size: size && lowerExpression(size), ...brackets }));
        node = field(current, 'declarator');
        break;
      }
      case 'function_declarator':
        signature = current;
        node = field(current, 'declarator');
        break;
      case 'init_declarator':
      case 'parenthesized_declarator':
      case 'attributed_declarator':
      case 'variadic_declarator':
        node = operands(current)[0];
        break;
      default:
        return { type, core: current, signature: signature ?? conversionSignature(current) };
    }
  }
  return { type, core: undefined, signature };
}

/** The grammar puts the parameter list of `operator bool()` inside its name. */
function conversionSignature(name: Cst): Cst | undefined {
  if (name.type === 'qualified_identifier') return conversionSignature(name.children.at(-1)!);
  if (name.type !== 'operator_cast') return undefined;
  return lowerDeclarator(field(name, 'declarator'), { kind: 'unknown', start: 0, end: 0 }).signature;
}
