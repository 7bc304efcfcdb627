/** The node of a list or a search tree: its declaration, and how one is made and freed. */
import { fault, faultIf } from '../faults';
import { commas, when, type Author } from '../writing/author';
import type { Pointers } from '../writing/pointers';

interface Design {
  forward: string[];
  back?: string;
  /** Whether the script would trip over a forward link that a new node leaves unset. */
  unsetShows: boolean;
  /** Whether a raw node's destructor deletes what its forward links hold. */
  freesLinks?: boolean;
}

export function nodeOf(author: Author, own: Pointers, { forward, back, unsetShows, freesLinks }: Design) {
  const plain = own.raw && !freesLinks && !author.hasLoudDestructors;
  const manner = author.pick('node set-up', [
    'constructor',
    'defaults',
    ...(plain ? (['assignments', 'braces', 'malloc'] as const) : []),
  ]);
  const rawLinks = [...(own.raw ? forward : []), ...(back && !own.shared ? [back] : [])];
  const setting = (link: string, text: string) =>
    faultIf(unsetShows && link !== back && manner !== 'malloc', 'uninitialized-pointer', text, '', link);
  const field = (type: string, link: string) =>
    `${type} ${link}${when(manner === 'defaults' && rawLinks.includes(link), setting(link, ' = nullptr'))};`;
  const initialisers = when(
    manner === 'constructor',
    rawLinks.map((link) => setting(link, `, ${link}(nullptr)`)).join(''),
  );
  const constructed = manner === 'constructor' || manner === 'defaults';
  const deletes = forward.map((link) => fault('forgotten-member', `delete ${link};`, '')).join(' ');

  return {
    declaration: `${author.likes('node is a class', 4) ? 'class $Node { public:' : 'struct $Node {'}
      %T @value;
      ${forward.map((link) => field(own.owner('$Node'), link)).join(' ')}
      ${back ? field(own.backLink('$Node'), back) : ''}
      ${when(constructed, `${when(author.likes('explicit'), 'explicit ')}$Node(%T v) : @value(v)${initialisers} {}`)}
      ${author.destructor('$Node', author.farewell('node', '@value') + when(freesLinks, deletes))}
      ${when(freesLinks, author.noCopies('$Node'))}
    };`,

    /** Declares a local that owns a new node with null links. */
    create(name: string, value: string) {
      if (constructed) return own.create('$Node', name, value);
      if (manner === 'braces') return `$Node* ${name} = new $Node{${commas(value, ...rawLinks.map(() => 'nullptr'))}};`;
      return `$Node* ${name} = ${manner === 'malloc' ? '($Node*)malloc(sizeof($Node))' : 'new $Node'};
        ${name}->@value = ${value};
        ${rawLinks.map((link) => setting(link, `${name}->${link} = nullptr;`)).join(' ')}`;
    },

    /** Frees a node by hand, where that is needed. */
    free: (node: string) => when(own.raw, manner === 'malloc' ? `free(${node});` : `delete ${node};`),

    /** As `free`, for a node that was just unlinked, where the script is sure to get. */
    freeUnlinked(node: string) {
      if (!own.raw) return '';
      const mismatched = manner === 'malloc' ? `delete ${node};` : `free(${node});`;
      return fault('leak-unlinked', fault('wrong-deallocator', this.free(node), mismatched), '');
    },
  };
}
