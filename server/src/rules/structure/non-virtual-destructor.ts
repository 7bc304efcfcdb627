import { deletesThroughBase } from './non-virtual-destructor/base-deletes';
import { makeDestructorVirtual } from '../../fixes/classes/virtual-destructor';
import type { Related, Rule } from '../rule';

const MAX_DELETES = 3;

export const nonVirtualDestructor: Rule = {
  id: 'non-virtual-destructor',
  severity: 'warning',
  docs: {
    summary: 'A derived object is deleted through a base without a virtual destructor',
    problem: `\`delete\` and \`unique_ptr\` pick the destructor by the pointer's type, unless that destructor is virtual. Deleting a
derived object through such a base is undefined behaviour: usually the derived destructor is skipped, and whatever the
derived part holds leaks.`,
    bad: `struct Shape { virtual int area() const = 0; };
struct Square : Shape { int area() const override { return 4; } };

void measure() {
    Shape* shape = new Square;
    delete shape;
}`,
    good: `struct Shape {
    virtual ~Shape() = default;
    virtual int area() const = 0;
};
struct Square : Shape { int area() const override { return 4; } };

void measure() {
    Shape* shape = new Square;
    delete shape;
}`,
    silentOn: [
      'A base that nothing is deleted through, or whose destructor is protected.',
      'A `shared_ptr<Base>` that is made from the derived type, and smart pointers with custom deleters.',
      'Code that casts to the derived type before it deletes.',
    ],
    fixes: [
      'Make the destructor virtual (safe; unsafe where it is the first virtual member, since the layout changes).',
      'It is withheld where the class must stay plain data, or a derived destructor may throw or cannot be called.',
    ],
  },
  *check({ classes, ownership }) {
    for (const cls of classes) {
      const deletes = deletesThroughBase(ownership, cls);
      const name = deletes[0]?.derived.name;
      if (!name) continue;
      yield {
        place: cls.place,
        message:
          `An object of \`${name}\` is deleted through a pointer to \`${cls.name}\`, whose destructor is not virtual. ` +
          `\`~${name}\` will not run, and the behaviour is undefined.`,
        related: deletes.slice(0, MAX_DELETES).flatMap(({ place, smart, derived, made }): Related[] => [
          ...(made && made.start !== place.start
            ? [{ place: made, message: `The \`${derived.name}\` is made here.` }]
            : []),
          {
            place,
            message: smart
              ? `A smart pointer takes it over here, and will delete it as \`${cls.name}\`.`
              : `It is deleted as \`${cls.name}\` here.`,
          },
        ]),
        fixes: [
          {
            title: `Make \`~${cls.name}\` virtual`,
            safety: 'safe',
            build: (plan) => makeDestructorVirtual(plan, ownership, cls),
          },
        ],
      };
    }
  },
};
