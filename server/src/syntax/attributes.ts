/** The few attributes that bear on lifetimes. The parser sees none, so they are put back on its tree afterwards. */
import type { Attribute, Cst } from './cst';
import type { Token } from './tokens';

/** An attribute, and the index of a token of the declaration that it belongs to. */
export interface PlacedAttribute {
  readonly name: Attribute;
  readonly token: number;
}

const FUNCTION = /^(?:function_definition|declaration|field_declaration)$/;
const CLASS = /^(?:class|struct|union)_specifier$/;
const HOLDERS: Readonly<Record<Attribute, RegExp>> = {
  noreturn: FUNCTION,
  lifetimebound: /^(?:function_definition|declaration|field_declaration|(?:\w+_)?parameter_declaration)$/,
  Owner: CLASS,
  Pointer: CLASS,
};

/** The known attributes in `[[…]]`, `__attribute__((…))`, `__declspec(…)` or `_Noreturn`. */
export function attributesIn(tokens: readonly Token[]): Attribute[] {
  return tokens.flatMap(({ text }, index): Attribute[] => {
    if (/^(?:noreturn|__noreturn__|_Noreturn)$/.test(text)) return ['noreturn'];
    if (/^(?:lifetimebound|__lifetimebound__)$/.test(text)) return ['lifetimebound'];
    return (text === 'Owner' || text === 'Pointer') && tokens[index - 2]?.text === 'gsl' ? [text] : [];
  });
}

/** Each goes to the innermost node around its token that can have it. */
export function attachAttributes(root: Cst, attributes: readonly PlacedAttribute[]): void {
  for (const { name, token } of attributes) {
    let holder: Cst | undefined;
    for (let node: Cst | undefined = root; node; node = node.children.find(({ last }) => token < last)) {
      if (HOLDERS[name].test(node.type)) holder = node;
    }
    if (holder) holder.attributes = [...(holder.attributes ?? []), name];
  }
}
