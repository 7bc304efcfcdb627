import { linksOppositeUnique } from './unique-parent/unique-back-links';
import { makeRawObserver } from '../../fixes/owners/raw-observer';
import type { Rule } from '../rule';

export const uniqueParent: Rule = {
  id: 'unique-parent',
  severity: 'warning',
  docs: {
    summary: 'A back link is a `unique_ptr`, so a child deletes its own parent',
    problem:
      'A `unique_ptr` says "I alone own this, and I will delete it". A parent is owned already, by its own parent or by ' +
      'the structure. When the parent dies it destroys the child, and the child deletes the parent a second time.',
    bad: `#include <memory>

struct Node {
    std::unique_ptr<Node> left;
    std::unique_ptr<Node> right;
    std::unique_ptr<Node> parent;
};`,
    good: `#include <memory>

struct Node {
    std::unique_ptr<Node> left;
    std::unique_ptr<Node> right;
    Node* parent = nullptr;
};`,
    silentOn: ['Chains that only lead up, such as a stack of scopes in which each owns the one before it.'],
    fixes: ['Make the back link a raw pointer. It cannot dangle, because the parent outlives the child that it owns.'],
  },
  *check({ classes, ownership }) {
    for (const field of classes.flatMap(({ fields }) => fields)) {
      const forward = linksOppositeUnique(ownership, field);
      if (!forward[0]) continue;
      const stores = ownership.slots.directStoresTo(field).filter(({ transfer }) => transfer.value.kind !== 'null');
      yield {
        place: field.place,
        message:
          `\`${field.displayName}\` is a \`unique_ptr\` back to the object that owns this one through \`${forward[0].displayName}\`. ` +
          'Each would delete the other, so that object is freed twice.',
        related: [
          ...forward.map(({ place, displayName }) => ({
            place,
            message: `\`${displayName}\` owns in the other direction.`,
          })),
          ...stores.map(({ body, transfer }) => ({
            place: body.place(transfer.site),
            message: `\`${field.name}\` takes ownership here.`,
          })),
        ],
        fixes: [
          {
            title: `Make \`${field.displayName}\` a raw pointer`,
            safety: 'unsafe',
            build: (plan) => makeRawObserver(plan, ownership, field),
          },
        ],
        explains: [field.place],
      };
    }
  },
};
