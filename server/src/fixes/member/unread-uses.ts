/** The mentions of a member in code that is not read, such as another `#if` branch. Only their text tells what they do. */
import { refuse } from '../../edit/plan';
import type { Unit, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import type { Place } from '../../source/source-file';
import { lastPart } from '../../syntax/ast';
import type { Conversion, Member } from './conversion';

const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"/.source;

/** Refuses unless each one follows the pointer, measures the container, or prints the address, which gets `get()`. */
export function translateUnreadUses({ plan, program }: Conversion, { field, pointer, array }: Member): void {
  const { name } = field;
  const blocked = (place: Place): never => refuse(`\`${name}\` may be used in code that ownlint cannot read`, place);
  const unresolved = program.unresolvedUseOf(field);
  if (unresolved) blocked(unresolved);
  const broken = program.usesOf(field).find(({ body }) => body.broken);
  if (broken) refuse('a function that uses it did not parse', broken.body.place(broken.node));
  const element = pointer === field.type ? '' : /\s*\[[^\]]*\]/.source;
  const follows = array ? /\s*\[/.source : /\s*->/.source;
  const harmless = new RegExp(`^(?:${element}${follows}${element && /|\s*\.\s*(?:size|empty)\(/.source})`);
  for (const unit of program.unitsHiding(field)) {
    const { file } = unit;
    const { starts, ambiguous } = unreadMentions(program, field, unit);
    for (const start of starts) {
      const end = start + name.length;
      const rest = file.text.slice(end, end + 80);
      const printed =
        /<<\s*$/.test(file.text.slice(start - 40, start)) && new RegExp(`^${element}(?=\\s*(?:<<|;))`).exec(rest);
      if (printed && !ambiguous) plan.insert(unit, end + printed[0].length, '.get()');
      else if (!harmless.test(rest)) blocked(file.place({ start, end }));
    }
  }
}

/** The offsets at which the file has the member's name and its tree does not, and whether it names anything else there. */
function unreadMentions(program: Program, field: Variable, unit: Unit): { starts: number[]; ambiguous: boolean } {
  const { name } = field;
  const { classes, functions, globals } = program.declaredIn(unit);
  const declared = [
    ...classes.flatMap(({ fields }) => fields),
    ...globals,
    ...functions.flatMap((fn) => fn.parameters),
  ];
  const read = new Map(
    declared.filter((each) => each.name === name).map((each) => [each.place.start, each as unknown]),
  );
  for (const body of program.bodiesMentioning(name, unit).filter((each) => each.unit === unit)) {
    for (const node of body.nodesNamed(name))
      if ('name' in node) read.set(lastPart(node.name).start, body.variableOf(node));
    for (const node of body.nodes)
      if (node.kind === 'variable' && node.name === name) read.set(node.nameSpan.start, node);
  }
  const mentions = [...unit.file.text.matchAll(new RegExp(`${COMMENT_OR_STRING}|\\b(${name})\\b`, 'g'))];
  return {
    starts: mentions.flatMap((match) => (match[1] && !read.has(match.index) ? match.index : [])),
    ambiguous: [...read].some(
      ([start, each]) => each !== field && !(unit === field.unit && start === field.place.start),
    ),
  };
}
