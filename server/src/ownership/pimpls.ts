/** Raw fields that own as surely as a `unique_ptr`, which shows without any analysis. */
import type { Variable } from '../model/entities';
import { isPointer } from '../model/types';
import { lastPart, type Stmt } from '../syntax/ast';

/** Whether a statement of the destructor's own block is `delete field;`. */
export function isDeletedWithHolder(field: Variable | undefined): boolean {
  const destructor = field?.storage === 'field' ? field.owner!.destructor?.definition?.decl : undefined;
  if (!field || !destructor?.words.has(field.name) || !isPointer(field.type, 'raw')) return false;
  const deletes = (statement: Stmt): boolean => {
    const operand = statement.kind === 'expression' && statement.expr.kind === 'delete' && statement.expr.operand;
    const own = operand && (operand.kind === 'name' || (operand.kind === 'member' && operand.object.kind === 'this'));
    return own && lastPart(operand.name).text === field.name;
  };
  return destructor.body!.body.some(deletes);
}
