import { expect, test } from 'vitest';
import { graphOf } from '../../server/src/service/graph';
import { hoverAt } from '../../server/src/lsp/roles';
import { analyze } from '../support/project';

const PROGRAM = `struct Song { int seconds; };
struct Album {
  std::vector<Song> songs;
  std::string title;
  std::string_view name() const { return title; }
};
struct Player {
  std::span<Song> queue;
  std::vector<Song>::iterator playing;
  const Album& album;
  explicit Player(Album& chosen) : album(chosen) { queue = chosen.songs; }
};
void listen(Song* given) {
  Album debut;
  Player player(debut);
  auto caption = debut.name();
  Song* opener = &debut.songs[0];
  Song* other = given;
}`;

const analysis = analyze(PROGRAM);
const path = '/project/main.cpp';

/** The role and the lenders that a hover over the first mention of the word names. */
function hoverOver(word) {
  const lines = PROGRAM.split('\n');
  const line = lines.findIndex((text) => text.includes(word));
  const position = { line, character: lines[line].indexOf(word) };
  const { value } = hoverAt(analysis, analysis.unitAt(path), position, (name) => name, false).contents;
  return [value.split(':')[0], ...[...value.matchAll(/borrows from `(.*?)`/g)].map((match) => match[1])].join(' ');
}

test('a hover says whose object is borrowed, through parameters and getters', () => {
  expect(['queue', 'album;', 'caption', 'opener', 'other'].map(hoverOver)).toEqual([
    'observing Album::songs',
    'observing debut',
    'observing Album::title',
    'observing Album::songs',
    'unknown',
  ]);
});

test('the graph draws views, iterators and references as observers', () => {
  const { edges } = graphOf(analysis, [path]);
  expect(edges.map(({ field, role }) => `${field} ${role}`)).toEqual([
    'songs owning',
    'queue observing',
    'playing observing',
    'album observing',
  ]);
});
