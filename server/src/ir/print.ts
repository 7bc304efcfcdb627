/** A graph as text, for tests and for people who work on the lowering. */
import { describeType } from '../model/types';
import { RESULT_SLOT, type Callee, type Graph, type Instruction, type Operand, type Terminator } from './graph';
import type { Routine } from './routines';

export function printGraph(graph: Graph): string {
  return graph.blocks
    .flatMap(({ index, instructions, terminator }) => [
      `b${index}:`,
      ...[...instructions, terminator].map((each) => `  ${printInstruction(graph, each)}`),
    ])
    .join('\n');
}

function nameOf({ source }: Routine): string {
  switch (source.kind) {
    case 'function':
      return source.fn.displayName;
    case 'special':
      return `${source.special}<${describeType(source.type)}>`;
    default:
      return source.kind;
  }
}

function printCallee(callee: Callee): string {
  if (callee.kind === 'closure') return 'closure';
  if (callee.kind === 'intrinsic') return `@${callee.name}`;
  return `${callee.kind === 'virtual' ? 'virtual ' : ''}${nameOf(callee.routine)}`;
}

function printOperand(graph: Graph, operand: Operand): string {
  const print = (inner: Operand): string => printOperand(graph, inner);
  switch (operand.kind) {
    case 'register':
      return `%${operand.index}`;
    case 'slot':
      if (operand.index === RESULT_SLOT) return 'result';
      return graph.slots[operand.index]!.variable?.name ?? `temporary${operand.index}`;
    case 'constant':
      return String(operand.number);
    case 'text':
      return JSON.stringify(operand.text);
    case 'symbol':
      return operand.text;
    case 'global':
      return operand.variable.displayName;
    case 'function':
      return nameOf(operand.routine);
    case 'field':
      return `${print(operand.object)}.${typeof operand.key === 'string' ? operand.key : operand.key.name}`;
    case 'element':
      return `${print(operand.base)}[${print(operand.index)}]`;
    case 'operation':
      return `(${print(operand.left)} ${operand.symbol} ${print(operand.right)})`;
    default:
      return operand.kind;
  }
}

function printInstruction(graph: Graph, each: Instruction | Terminator): string {
  const print = (operand: Operand): string => printOperand(graph, operand);
  switch (each.op) {
    case 'load':
      return `%${each.to} = load ${print(each.address)}`;
    case 'store':
      return `store ${print(each.address)}, ${print(each.value)}${each.moved ? ' moved' : ''}`;
    case 'set':
      return `%${each.to} = ${print(each.value)}`;
    case 'allocate':
      return `%${each.to} = allocate ${each.how} ${describeType(each.type)}`;
    case 'free':
      return `free ${each.how} ${print(each.value)}`;
    case 'destroy':
      return `destroy ${print(each.address)}`;
    case 'call': {
      const args = [...(each.self ? [each.self] : []), ...each.args].map(print).join(', ');
      const into = each.into ? ` into ${print(each.into)}` : '';
      const unwind = each.unwind ? ` unwind b${each.unwind.index}` : '';
      return `%${each.to} = call ${printCallee(each.callee)}(${args})${into}${unwind}`;
    }
    case 'jump':
      return `jump b${each.target.index}`;
    case 'branch':
      return `branch ${print(each.test)}, b${each.whenTrue.index}, b${each.whenFalse.index}`;
    case 'catch':
      return `catch ${each.handlers.map(({ target }) => `b${target.index}`).join(', ')} else b${each.otherwise.index}`;
    default:
      return 'value' in each ? `${each.op} ${print(each.value)}` : each.op;
  }
}
