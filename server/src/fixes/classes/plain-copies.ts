/** Statements that copy values which own nothing. */
import type { Variable } from '../../model/entities';
import { refuse } from '../../edit/plan';
import { countingLoop } from './dispose-code';
import { block, type Writer } from './writer';

export function isArray({ type }: Variable): boolean {
  return type.kind === 'container' && type.shape === 'array';
}

/** The statement that copies a field which owns nothing. */
export function copyPlainField(writer: Writer, field: Variable, source: string): string[] {
  return isArray(field) ? copyPlainArray(writer, field, source) : [`${field.name} = ${source}.${field.name};`];
}

function copyPlainArray(writer: Writer, field: Variable, source: string): string[] {
  const { type } = field.decl;
  if (type.kind !== 'array' || !type.size || type.to.kind === 'array')
    refuse(`the array \`${field.name}\` cannot be copied`, field.place);
  return copyArray(writer, field.name, `${source}.${field.name}`, field.unit.file.slice(type.size), 0);
}

/** A loop, where `<algorithm>` could bring names that clash with the program's own. */
export function copyArray(writer: Writer, to: string, from: string, length: string, level: number): string[] {
  const opensStd = writer.program.units.some(
    (unit) =>
      writer.program.canMeet(unit, writer.unit) &&
      unit.tree.declarations.some((decl) => decl.kind === 'using' && decl.namespace),
  );
  const clashes =
    opensStd &&
    writer.program.globals.some(
      ({ name, owner, unit }) => !owner && /^[a-z_]+$/.test(name) && writer.program.canMeet(unit, writer.unit),
    );
  if (!clashes)
    return [
      `${writer.std('copy', 'algorithm')}(${from}, ${from} + ${/[<>?&|]/.test(length) ? `(${length})` : length}, ${to});`,
    ];
  const [index, head] = countingLoop(writer, length, level);
  return block(head, [`${to}[${index}] = ${from}[${index}];`]);
}
