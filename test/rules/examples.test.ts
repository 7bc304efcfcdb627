import { describe, expect, test } from 'vitest';
import { RULES } from '../../server/src/rules/catalogue';
import { lint } from '../support/project';

describe.each(RULES)('the page of $id', ({ id, docs }) => {
  test('has a bad example that the rule reports', () => {
    expect(lint(docs.bad).map(({ rule }) => rule)).toContain(id);
  });

  test('has a good example that is free of faults and of this advice', () => {
    const left = lint(docs.good).filter(
      ({ rule, severity }) => rule === id || severity === 'error' || severity === 'warning',
    );
    expect(left).toEqual([]);
  });
});
