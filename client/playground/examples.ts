/** The programs that the playground offers, by title. */
import playlist from '../../examples/playlist.cpp';
import scene from '../../examples/scene.cpp';
import roster from './examples/roster.cpp';
import sketch from './examples/sketch.cpp';
import queue from './examples/queue.cpp';

export const EXAMPLES: Readonly<Record<string, string>> = {
  'A list that is never freed': playlist,
  'A copy that frees twice': sketch,
  'A tail that dangles': queue,
  'A reference into a growing vector': roster,
  'Who owns what in a scene': scene,
};
