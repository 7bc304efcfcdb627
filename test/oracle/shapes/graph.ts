/** Graphs that own their vertices, in a vector or a map, while edges only observe. */
import { fault, faultIf } from '../faults';
import { when, type Author } from '../writing/author';
import { Pointers } from '../writing/pointers';

export function graph(author: Author) {
  const own = new Pointers(author, ['raw', 'raw', 'unique', 'shared', 'shared']);
  const [Owner, Cursor] = [own.owner('$Vertex'), own.cursor('$Vertex')];
  const keyed = author.likes('vertices in a map');
  const twoWay = author.likes('two-way edges');
  // Edges that are objects belong to the vertex that they leave.
  const weighted = own.raw && author.likes('edge objects');
  const strong = (right: string, wrong: string) => faultIf(twoWay, 'shared-loop', right, wrong, 'edges');
  const Edge = weighted ? '$Edge*' : own.shared ? strong('std::weak_ptr<$Vertex>', Owner) : '$Vertex*';
  const target = (edge: string) => (weighted ? `${edge}->@target` : own.shared ? edge + strong('.lock()', '') : edge);

  const used = new Set<string>();
  const call = (name: string, args = '') => (used.add(name), `$subject.${name}(${args})`);
  let fresh = 3;
  const attach = () =>
    `${call('$addVertex', `${++fresh}`)}; ${call('$connect', `1, ${fresh}`)}; ${call('$connect', `${fresh}, 2`)};`;
  const script = `for (int i = 1; i <= 3; i++) { ${call('$addVertex', 'i')}; }
    ${call('$connect', '1, 2')}; ${call('$connect', '2, 3')}; ${call('$connect', '3, 1')};
    ${author.script({
      grow: attach,
      again: () => (used.add('again'), `${call('$addVertex', '2')};`),
      reach: () => author.say('reached', call('$reach', '1')),
      erase: () => `${attach()} ${call('$erase', `${fresh}`)}; ${call('$print')};`,
    })} ${call('$print')};`;

  const eachVertex = (body: (vertex: string) => string) =>
    keyed
      ? `for (const auto& $entry : @vertices) { ${body('$entry.second')} }`
      : `for (const auto& $vertex : @vertices) { ${body('$vertex')} }`;
  const eachEdge = (vertex: string, body: (edge: string) => string) => author.each(`${vertex}@edges`, Edge, body);
  const join = (from: string, to: string) => `${from}->@edges.push_back(${weighted ? `new $Edge{${to}, a + b}` : to});`;
  const create = own.create('$Vertex', '$node', 'id');
  const known = `if (${author.isSet('$find(id)')}) { return; }`;
  const lookUp = keyed
    ? `auto $it = @vertices.find(id); return $it == @vertices.end() ? nullptr : ${own.see('$it->second')};`
    : `${eachVertex((vertex) => `if (${vertex}->@value == id) { return ${own.see(vertex)}; }`)} return nullptr;`;
  const dropEdges = eachVertex(
    (
      vertex,
    ) => `auto& $links = ${vertex}->@edges; for (size_t i = 0; i < $links.size();) { if (${target('$links[i]')} == $old) {
      ${when(weighted, fault('leak-unlinked', 'delete $links[i];', ''))} $links.erase($links.begin() + i); } else { ++i; } }`,
  );
  const forget = keyed
    ? '@vertices.erase(id);'
    : `for (auto $it = @vertices.begin(); $it != @vertices.end(); ++$it) { if (${own.see('(*$it)')} == $old) { @vertices.erase($it); break; } }`;
  const report = author.say('erased', '$old->@value');
  const remove =
    faultIf(own.raw, 'missing-null', forget, '') + when(own.raw, fault('leak-unlinked', 'delete $old;', ''));
  const freeEdges = when(
    weighted,
    fault(
      'forgotten-member',
      eachEdge('', (edge) => `delete ${edge};`),
      '',
    ),
  );
  const freeVertices = eachVertex((vertex) => `delete ${vertex};`);
  const freeNeighbours = eachVertex(
    (vertex) => `${eachEdge(`${vertex}->`, (edge) => `delete ${target(edge)};`)} delete ${vertex};`,
  );

  return `${when(weighted, 'struct $Vertex; struct $Edge { $Vertex* @target; int @weight; };')}
    struct $Vertex { int @value; std::vector<${Edge}> @edges; explicit $Vertex(int id) : @value(id) {}
      ${author.destructor('$Vertex', author.farewell('vertex', '@value') + freeEdges)} ${when(weighted, author.noCopies('$Vertex'))} };
    class $Graph { ${keyed ? `std::map<int, ${Owner}>` : `std::vector<${Owner}>`} @vertices;
      ${Cursor} $find(int id) const { ${lookUp} }
    public:
      ${when(own.raw, `$Graph() {} ${fault('no-destructor', `~$Graph() { ${fault('double-free', freeVertices, freeNeighbours)} }`, '')} ${author.noCopies('$Graph')}`)}
      void $addVertex(int id) { ${faultIf(own.raw && used.has('again'), 'leak-early-exit', known + create, create + known)}
        ${keyed ? `@vertices[id] = ${own.move('$node')};` : `@vertices.push_back(${own.move('$node')});`} }
      void $connect(int a, int b) { ${Cursor} $from = $find(a); ${Cursor} $to = $find(b);
        if (${author.isNull('$from')} || ${author.isNull('$to')}) { return; } ${join('$from', '$to')} ${when(twoWay, join('$to', '$from'))} }
      ${when(
        used.has('$erase'),
        `void $erase(int id) { ${Cursor} $old = $find(id); if (${author.isNull('$old')}) { return; }
          ${faultIf(!own.shared, 'dangling-alias', dropEdges, '', 'edges')}
          ${faultIf(!own.shared, own.raw ? 'use-after-free' : 'use-after-reset', report + remove, remove + report, 'erase')} }`,
      )}
      ${when(
        used.has('$reach'),
        `int $reach(int id) const { std::vector<${Cursor}> $seen; if (${Cursor} $origin = $find(id)) { $seen.push_back($origin); }
          for (size_t i = 0; i < $seen.size(); i++) { ${Cursor} $cur = $seen[i]; ${eachEdge(
            '$cur->',
            (edge) => `${Cursor} $other = ${target(edge)};
            if (${author.isSet('$other')} && std::find($seen.begin(), $seen.end(), $other) == $seen.end()) { $seen.push_back($other); }`,
          )} }
          return (int)$seen.size(); }`,
      )}
      void $print() const { ${eachVertex(
        (vertex) =>
          author.say('vertex', `${vertex}->@value`) +
          eachEdge(
            `${vertex}->`,
            (edge) => `if (${Cursor} $other = ${target(edge)}) { ${author.say('edge', '$other->@value')} }`,
          ),
      )} }
    };
    int main() { $Graph $subject; ${script} return 0; }`;
}
