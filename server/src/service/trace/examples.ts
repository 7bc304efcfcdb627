/** Small programs that use a class, for a fault that no code in view brings about. They are tried until the machine meets it. */
import { namesAround } from '../../edit/qualify';
import { hasFixedSize } from '../../ir/storage';
import { specialKindOf } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import { isText } from '../../model/library-types';
import { describeType, isPointer, pointeeOf, pointersIn, type Type } from '../../model/types';
import type { Ownership } from '../../ownership/ownership';
import { targetOf } from '../../ownership/roles';
import { isNull } from '../../ownership/uses/mentions';
import { codeRegions } from '../../source/fences';
import { samePlace } from '../../source/source-file';
import { contains } from '../../source/span';
import type { Analysis, Report } from '../analysis';
import type { Sources } from '../sources';
import { symptomsOf } from './symptoms';

export interface Example {
  /** The file that it is written after. */
  readonly path: string;
  readonly name: string;
  readonly text: string;
}

export function* examplesFor(analysis: Analysis, report: Report, own: Fn | undefined): Generator<Example> {
  const { program, ownership } = analysis;
  const { place, cycle } = report;
  const { classes } = program.declaredIn(analysis.unitAt(place.file.path)!);
  const cls = own?.owner ?? classes.findLast(({ decl }) => contains(decl, place));
  const name = program.functions.some((fn) => fn.name === 'example') ? 'ownlint_example' : 'example';
  const example = (...lines: string[]): Example => ({
    path: place.file.path,
    name,
    text: `void ${name}() {\n${lines.map((line) => `    ${line}\n`).join('')}}`,
  });
  if (own && !own.hasThis && own.parameters.some(({ valueType }) => isPointer(valueType)))
    yield example(...calling(own));
  if (!cls) return;
  const field = cls.fields.find((each) => samePlace(each.place, place));
  if (field && cycle) yield example(...closing(cycle));
  const made = (variable: string): string[] => [
    `${typeName(cls)} ${variable}${argumentsFor(cls, '')};`,
    ...filling(ownership, cls, field, `${variable}.`),
  ];
  const isShared = /^(?:double-owner|unowned-this)$/.test(report.rule);
  const call = own?.role === 'function' && !own.name.startsWith('operator') ? [`a.${callOf(own)};`] : [];
  if (call[0] && (symptomsOf(report.rule).includes('cycle') || isShared))
    yield example(`auto a = std::make_shared<${typeName(cls)}>${argumentsFor(cls, '()')};`, call[0].replace('.', '->'));
  if (field && isPointer(field.type, 'unique') && targetOf(field))
    yield example(
      `auto parent = std::make_unique<${typeName(targetOf(field)!)}>${argumentsFor(targetOf(field)!, '()')};`,
      made('child')[0]!,
      `child.${field.name}.reset(parent.get());`,
    );
  if (field && isPointer(field.type, 'raw')) yield example(made('a')[0]!, `if (a.${field.name}) {}`);
  yield example(...made('a'), ...call);
  if (own?.name === 'operator=') yield example(...made('a'), 'a = a;');
  if (own?.name !== 'operator=')
    yield example(
      ...made('a'),
      `${typeName(cls)} b = ${own && specialKindOf(own)?.startsWith('move') ? 'std::move(a)' : 'a'};`,
    );
  yield example(
    ...made('a'),
    ...made('b'),
    `b = ${own && specialKindOf(own)?.startsWith('move') ? 'std::move(a)' : 'a'};`,
  );
  for (const heir of program.derivedFrom(cls).slice(0, 1))
    yield example(`${typeName(cls)}* p = new ${typeName(heir)}${argumentsFor(heir, '()')};`, 'delete p;');
}

/** The example stands after the file's last code, so that no offset before it moves. */
export function withExample(sources: Sources, { path, text }: Example): Sources {
  const file = sources.fileAt(path)!;
  const start = codeRegions(file).at(-1)!.end;
  return sources.with(new Map([[path, `${file.text.slice(0, start)}\n${text}\n${file.text.slice(start)}`]]));
}

/** Makes an object for each field of the cycle, and links the last to the first. */
function closing(cycle: readonly Variable[]): string[] {
  const isShared = ({ type }: Variable): boolean => pointersIn(type).some((each) => isPointer(each, 'shared'));
  // The link that closes the cycle is a `shared_ptr`, and the reported one where it can be.
  const turn = cycle.findIndex(isShared) + 1;
  const fields = cycle.length === 1 ? [cycle[0]!, cycle[0]!] : [...cycle.slice(turn), ...cycle.slice(0, turn)];
  const names = fields.map((_, index) => String.fromCharCode(97 + index));
  const make = (maker: string, cls: ClassInfo): string =>
    `std::make_${maker}<${typeName(cls)}>${argumentsFor(cls, '()')}`;
  const lines = [`auto a = ${make('shared', fields[0]!.owner!)};`];
  fields.forEach((field, index) => {
    const [access, next] = [`${names[index]}->${field.name}`, names[index + 1]];
    const cls = fields[index + 1]?.owner;
    if (cls && field.type.kind === 'class') return void lines.push(`auto* ${next} = &${access};`);
    if (cls) lines.push(`auto ${next} = ${make(isShared(field) ? 'shared' : 'unique', cls)};`);
    if (isShared(field) || !next) return void lines.push(storing(access, field.type, next ?? 'a'));
    names[index + 1] = `${next}Raw`;
    lines.push(`auto* ${next}Raw = ${next}.get();`, storing(access, field.type, `std::move(${next})`));
  });
  return lines;
}

function storing(access: string, type: Type, value: string): string {
  if (type.kind !== 'container' || type.shape === 'optional' || type.shape === 'atomic') return `${access} = ${value};`;
  if (type.shape === 'set') return `${access}.insert(${value});`;
  if (type.element.kind === 'pair' && type.shape === 'map')
    return pointersIn(type.element.second).length > 0
      ? `${access}[${sampleOf(type.element.first)}] = ${value};`
      : `${access}[${value}];`;
  return hasFixedSize(type) ? `${access}[0] = ${value};` : `${access}.push_back(${value});`;
}

/** Gives the object something to own: by its constructor, by a method, or else by hand. */
function filling(ownership: Ownership, cls: ClassInfo, field: Variable | undefined, object: string): string[] {
  const { provenance, slots } = ownership;
  const fields = field ? [field] : cls.fields;
  const takes = (each: Variable): boolean =>
    ownership.roleOf(each) === 'owning' &&
    !!constructorOf(cls)?.parameters.some(({ valueType }) => isPointer(valueType));
  const owners = fields.filter(
    (each) => takes(each) || provenance.receivedBy(each).some(({ kind }) => kind === 'allocation'),
  );
  const storers = owners
    .flatMap((each) => slots.storesTo(each))
    .filter(({ transfer }) => !isNull(transfer.value))
    .flatMap(({ body }) => body.fn ?? []);
  if (storers.some((fn) => fn === constructorOf(cls))) return [];
  const method = storers.find((fn) => fn.owner === cls && fn.role === 'function' && !fn.name.startsWith('operator'));
  if (method) return [`${object}${callOf(method)};`];
  const owner = fields.find((each) => isPointer(each.type) && targetOf(each) && ownership.roleOf(each) === 'owning');
  return owner ? [`${object}${owner.name} = ${madeFor(owner.type)};`] : [];
}

/** Calls a function with pointers of the caller's own, so that what becomes of them shows. */
function calling({ name, parameters, requiredParameterCount, owner }: Fn): string[] {
  const lines: string[] = [];
  const given = parameters.slice(0, requiredParameterCount).map(({ valueType }) => {
    if (!isPointer(valueType) || valueType.to.kind !== 'class') return sampleOf(valueType);
    const mine = `mine${lines.length > 0 ? lines.length + 1 : ''}`;
    lines.push(`auto ${mine} = ${madeFor(valueType)};`);
    return isPointer(valueType, 'unique') ? `std::move(${mine})` : mine;
  });
  return [...lines, `${owner ? `${typeName(owner)}::` : ''}${name}(${given.join(', ')});`];
}

function madeFor(pointer: Type): string {
  const target = pointeeOf(pointer);
  if (target.kind !== 'class') return 'nullptr';
  const [name, given] = [typeName(target.cls), argumentsFor(target.cls, '()', true)];
  return isPointer(pointer, 'raw')
    ? `new ${name}${given}`
    : `std::make_${isPointer(pointer, 'unique') ? 'unique' : 'shared'}<${name}>${given}`;
}

function constructorOf({ constructors }: ClassInfo): Fn | undefined {
  const plain = constructors.filter((fn) => !/^(?:copy|move)/.test(specialKindOf(fn) ?? '') && fn.form !== 'delete');
  return (
    plain.find((fn) => fn.definition?.decl.words.has('new')) ??
    plain.sort((a, b) => a.requiredParameterCount - b.requiredParameterCount)[0]
  );
}

function argumentsFor(cls: ClassInfo, none: string, nested = false): string {
  const constructor = constructorOf(cls);
  return constructor?.requiredParameterCount ? callOf(constructor, nested).slice(constructor.name.length) : none;
}

/** An object that is made for a `nested` call gets no objects of its own. */
function callOf({ name, parameters, requiredParameterCount }: Fn, nested = false): string {
  return `${name}(${parameters
    .slice(0, requiredParameterCount)
    .map(({ valueType }) => sampleOf(valueType, nested))
    .join(', ')})`;
}

function sampleOf(type: Type, nested = false): string {
  if (isText(type) || describeType(type) === 'const char*') return '"a"';
  return type.kind === 'pointer'
    ? nested
      ? 'nullptr'
      : madeFor(type)
    : type.kind === 'builtin' || type.kind === 'parameter'
      ? '1'
      : '{}';
}

function typeName({ scope, decl, outer }: ClassInfo): string {
  const own = decl.templateParameters.length > 0 ? `<${decl.templateParameters.map(() => 'int').join(', ')}>` : '';
  return (outer ? `${typeName(outer)}::${scope.cls!.name}` : namesAround(scope).join('::')) + own;
}
