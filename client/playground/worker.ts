/** The analysis, away from the page's thread. It answers each request with one reply. */
import { loadBrowserParser } from '../../server/src/host/browser-parser';
import { Analysis } from '../../server/src/service/analysis';
import { graphOf } from '../../server/src/service/graph';
import { drawGraph } from '../../server/src/service/graph-svg';
import { pointersOf } from '../../server/src/service/pointers';
import { locate, resultsOf } from '../../server/src/service/results';
import { DEFAULT_SETTINGS } from '../../server/src/service/settings';
import { describePart } from '../../server/src/service/skipped';
import { Sources } from '../../server/src/service/sources';
import { traceOf } from '../../server/src/service/trace';
import { slideShowOf } from '../../server/src/service/trace/slides';
import type { Engine } from '../../server/src/syntax/engine';
import type { Reply, Request, Service } from './requests';

const PATH = '/snippet.cpp';

async function fetchBytes(name: string): Promise<Uint8Array> {
  const response = await fetch(name);
  if (!response.ok) throw new Error(`${name} could not be loaded (${response.status})`);
  return new Uint8Array(await response.arrayBuffer());
}

function serviceOn(engine: Engine): Service {
  let latest: { text: string; analysis: Analysis } | undefined;
  const analysisOf = (text: string): Analysis => {
    if (latest?.text !== text) {
      const sources = new Sources(engine, () => DEFAULT_SETTINGS);
      sources.set(PATH, text);
      latest = { text, analysis: new Analysis(sources, [PATH]) };
    }
    return latest.analysis;
  };
  return {
    check(text, withFixes) {
      const analysis = analysisOf(text);
      const { findings, skipped } = resultsOf(analysis, PATH, withFixes ? 'verified' : 'none', false);
      const unit = analysis.unitAt(PATH);
      return {
        findings,
        skipped: skipped.map((each) => ({
          line: each.line ?? 1,
          message: `ownlint skipped ${describePart(each) ?? 'this code'} because ${each.reason}.`,
        })),
        roles: (unit ? pointersOf(analysis.ownership, unit) : []).map(({ place, kind, name, role, evidence }) => ({
          ...locate(place),
          name,
          role,
          stored: kind === 'field' || kind === 'global',
          evidence: evidence.map((each) => `Line ${locate(each.place).line}: ${each.message}`),
        })),
      };
    },
    trace(text, index) {
      const analysis = analysisOf(text);
      const trace = traceOf(analysis, analysis.check(PATH).reports[index]!);
      return trace && slideShowOf(trace, (path) => path);
    },
    graph(text) {
      const graph = graphOf(analysisOf(text), [PATH]);
      return graph.classes.length > 0
        ? { caption: 'Who owns what. Click a field to go to it.', svg: drawGraph(graph) }
        : { caption: 'No class here holds another.', svg: '' };
    },
  };
}

async function reply(work: () => unknown): Promise<void> {
  try {
    self.postMessage({ result: await work() } satisfies Reply);
  } catch (error) {
    self.postMessage({ failure: (error as Error).message } satisfies Reply);
  }
}

void reply(async () => {
  const [runtime, grammar] = await Promise.all([
    fetchBytes('web-tree-sitter.wasm'),
    fetchBytes('tree-sitter-cpp.wasm'),
  ]);
  const service = serviceOn(await loadBrowserParser({ runtime, grammar }));
  self.onmessage = ({ data: { method, args } }: MessageEvent<Request>) =>
    reply(() => (service[method] as (...given: unknown[]) => unknown)(...args));
});
