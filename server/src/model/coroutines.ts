/** Which functions are coroutines whose result owns their frame. */
import { allFieldsOf } from './classes';
import type { Fn, Variable } from './entities';
import { isOpaque } from './types';

const KEYWORDS = ['co_await', 'co_yield', 'co_return'];

/** The field of the result that keeps the frame, and with it the parameters, until the result's destructor runs. */
export function frameHandleOf({ definition, result: { type } }: Fn): Variable | undefined {
  if (type.kind !== 'class' || !KEYWORDS.some((word) => definition?.decl.words.has(word))) return undefined;
  const words = type.cls.destructor?.definition?.decl.words;
  const isHandle = ({ name, type: held }: Variable): boolean => isOpaque(held) && !!words?.has(name);
  return words?.has('destroy') ? allFieldsOf(type.cls).find(isHandle) : undefined;
}
