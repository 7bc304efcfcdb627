/** The fixes that make a field a `unique_ptr`, which several rules offer. */
import { carryThroughSignatures, convertToUnique, titleOf } from '../fixes/conversions/to-unique';
import { convertMembers } from '../fixes/member';
import type { Variable } from '../model/entities';
import type { Ownership } from '../ownership/ownership';
import type { Fix } from './rule';

export function uniqueFix(ownership: Ownership, field: Variable): Fix {
  return {
    title: titleOf(field, { fields: [], functions: [] }),
    safety: 'unsafe',
    build: (plan) => convertToUnique(plan, ownership, field),
    converts: field,
  };
}

export function signaturesFix(ownership: Ownership, field: Variable): Fix {
  return {
    title: `Make \`${field.name}\` a \`unique_ptr\`, and change the signatures that pass it`,
    safety: 'unsafe',
    build: (plan) => carryThroughSignatures(plan, ownership, field),
    onRequest: true,
  };
}

/** One fix for several members of a class, each of which can be converted in place. */
export function jointFix(ownership: Ownership, fields: readonly Variable[]): Fix {
  return {
    title: titleOf(fields[0]!, { fields, functions: [] }),
    safety: 'unsafe',
    build: (plan) => convertMembers(plan, ownership, fields),
  };
}
