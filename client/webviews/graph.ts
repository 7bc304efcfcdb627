/** The script of the graph's panel. */
import { GraphViewer, type GraphContent } from '../views/graph-viewer';
import { connect } from './messages';

const viewer: GraphViewer = new GraphViewer(connect<GraphContent>((content) => viewer.show(content)));
document.body.append(viewer.root);
