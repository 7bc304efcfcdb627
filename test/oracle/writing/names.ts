/** Replaces a draft's placeholders (`$Type`, `$function`, `$local`, `@field`) by telling, neutral or misleading names. */
import type { Author } from './author';

const table = (rows: Record<string, string>) =>
  new Map(Object.entries(rows).map(([name, words]) => [name, words.split(' ')]));

/** Other words for the same thing. A placeholder's own word is always an option. */
const TELLING = table({
  $Node: 'Item Cell Entry Element',
  $List: 'LinkedList Queue Chain Playlist',
  $Ring: 'CircularList Carousel RoundRobin',
  $Tree: 'BST SearchTree Index',
  $Widget: 'Folder SceneNode Employee Category',
  $Graph: 'Network RoadMap',
  $Vertex: 'City Station Router',
  $Whole: 'Car Team Document Library Robot',
  $Part: 'Engine Player Page Book Sensor',
  $Job: 'Request Message Order Packet',
  $Session: 'Connection Download Dialog',
  '@value': 'data key val payload',
  '@next': 'link succ',
  '@prev': 'previous pred back',
  '@head': 'first front start',
  '@tail': 'last rear',
  '@left': 'lhs lo',
  '@right': 'rhs hi',
  '@root': 'top',
  '@parent': 'up father owner',
  '@children': 'kids items',
  '@edges': 'neighbours adjacent',
  $cur: 'p temp current walk',
  $node: 'n fresh ptr',
  $old: 'victim tmp doomed',
  $each: 'e item elem',
  $pushFront: 'prepend push_front addFirst',
  $pushBack: 'append push_back enqueue',
  $popFront: 'dequeue pop_front removeFirst',
  $erase: 'removeValue deleteKey discard',
  $clear: 'removeAll freeAll purge',
  $print: 'display show dump',
  $destroy: 'freeNodes release_all dispose',
});

const MISLEADING = table({
  $Node: 'Handle View Owner',
  $List: 'Observer Ref Iterator',
  $Tree: 'Cursor Span',
  $Whole: 'Child Leaf Listener',
  $Part: 'Parent Manager Arena',
  $Widget: 'Pool Singleton',
  '@next': 'prev parent owner',
  '@prev': 'next child owned',
  '@head': 'tail cursor weak',
  '@tail': 'head storage',
  '@left': 'parent prev',
  '@right': 'owner back',
  '@root': 'current observer',
  '@parent': 'child next impl',
  '@children': 'parents observers',
  '@vertices': 'visited refs',
  '@edges': 'children owned',
  '@part': 'parent owner borrowed',
  '@spare': 'observer prev',
  '@parts': 'listeners parents',
  '@whole': 'child impl',
  '@chosen': 'owned storage',
  $print: 'destroy cleanup pop',
  $clear: 'visit refresh',
  $destroy: 'inspect retain',
  $pushFront: 'release drop',
  $popFront: 'peek front',
  $erase: 'lookup keep',
  $detach: 'get view',
  $total: 'dispose consume',
  $inspect: 'adopt takeOwnership',
  $consume: 'observe borrow',
  $make: 'instance cached',
  $close: 'open touch',
});

const PLACEHOLDER = /[$@]\w+/g;

/** Returns a function that names any part of the draft, so that its files agree. */
export function namerFor(author: Author, draft: string) {
  const manner = author.pick('names', ['telling', 'telling', 'neutral', 'misleading']);
  const field = author.pick('field names', ['%', '%', '%_', 'm_%']);
  const taken = new Set(draft.replace(/"[^"]*"|(\.|->)\w+|[$@]\w+/g, '').match(/\w+/g));
  const names = new Map<string, string>();
  for (const placeholder of new Set(draft.match(PLACEHOLDER))) {
    const own = placeholder.slice(1);
    const letter = /^[A-Z]/.test(own) ? 'C' : placeholder.startsWith('@') ? 'm' : 'v';
    const words = (manner === 'misleading' && MISLEADING.get(placeholder)) || [
      own,
      ...(TELLING.get(placeholder) ?? []),
    ];
    const word = manner === 'neutral' ? letter + names.size : author.pick(placeholder, words);
    const wanted = placeholder.startsWith('@') ? field.replace('%', word) : word;
    let name = wanted;
    for (let suffix = 2; taken.has(name); suffix++) name = wanted + suffix;
    taken.add(name);
    names.set(placeholder, name);
  }
  return (text: string) => text.replace(PLACEHOLDER, (placeholder) => names.get(placeholder)!);
}
