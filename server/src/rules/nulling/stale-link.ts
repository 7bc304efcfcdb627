/** A node that has left its structure and still points into it. */
import { harmOfStale } from './stale-link/stale-link-harm';
import { staleNodesIn } from '../../ownership/fields/stale-links';
import { clearLinks } from '../../fixes/nulling/clear-links';
import type { Rule } from '../rule';

export const staleLink: Rule = {
  id: 'stale-link',
  severity: 'warning',
  docs: {
    summary: 'A node is unlinked and lives on, still pointing into the structure',
    problem:
      'Taking a node out changes the links that lead to it, not those that lead from it. Code that is given the ' +
      'node later walks through its `next` or `parent` into a structure that it has left, or that has been freed.',
    bad: `struct Job { Job* next = nullptr; };

Job* take(Job* before) {
    Job* job = before->next;
    before->next = job->next;
    return job;
}`,
    good: `struct Job { Job* next = nullptr; };

Job* take(Job* before) {
    Job* job = before->next;
    before->next = job->next;
    job->next = nullptr;
    return job;
}`,
    silentOn: [
      'A node that every caller destroys, links anew or hands to unknown code, or whose links no caller uses.',
      'Blocks that come off a free list or out of a pool, unless a caller follows their old link.',
      'A child that leaves a side list, while another container of its parent still owns it.',
      'Atomic links, which other threads may still be following.',
    ],
    fixes: [
      'Set the links to null once the node is out (unsafe, since code that follows them then sees something else).',
      'It is withheld where a caller reads the old link, as a loop does that goes on from the node, or puts the node back by it.',
    ],
  },
  *check({ functions, program, ownership }) {
    for (const stale of functions.flatMap((fn) => staleNodesIn(ownership, fn))) {
      const harm = harmOfStale(program, stale);
      if (!harm) continue;
      const { body, holder, links, detaches, returned } = stale;
      const node = holder === 'this' ? 'This node' : `\`${holder.name}\``;
      const listed = links.map(({ displayName }) => `\`${displayName}\``).join(' and ');
      const statement = returned ?? detaches[0]!;
      yield {
        place: body.place(statement),
        message: `${node} is taken out, but ${listed} still ${links.length > 1 ? 'point' : 'points'} into the structure. Code that follows it walks back in, or into freed memory.`,
        related: [
          ...detaches
            .filter((each) => each !== statement)
            .map((each) => ({ place: body.place(each), message: 'Taken out here.' })),
          ...links.map(({ place, displayName }) => ({ place, message: `\`${displayName}\` keeps its old value.` })),
          ...(harm.read ? [{ place: harm.read, message: 'The old link is used here.' }] : []),
        ],
        fixes: [{ title: `Set ${listed} to null`, safety: 'unsafe', build: (plan) => clearLinks(plan, stale) }],
        explains: [...links.map(({ place }) => place), ...(harm.site ? [harm.site] : [])],
      };
    }
  },
};
