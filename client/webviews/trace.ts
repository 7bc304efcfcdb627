/** The script of the memory picture's panel. */
import { TracePlayer } from '../views/trace-player';
import { connect, type TraceContent } from './messages';

const player: TracePlayer = new TracePlayer(
  connect<TraceContent>((content) => {
    if (content === 'outdated') return player.markOutdated();
    player.show(content);
    if (document.hasFocus()) player.focus();
  }),
);
document.body.append(player.root);
// The editor gives the focus to the page as a whole, and the arrow keys need it on the player.
window.addEventListener('focus', () => document.activeElement === document.body && player.focus());
