/** The protocol's order of life: nothing before `initialize`, and nothing but `exit` after `shutdown`. */
import * as lsp from 'vscode-languageserver/node';

/** A request that comes out of turn is passed on under this name, so that the library answers it. */
const OUT_OF_TURN = 'ownlint/outOfTurn';

type Phase = 'new' | 'running' | 'shut down';

const REFUSALS: Readonly<Record<Phase, readonly [number, string]>> = {
  new: [lsp.ErrorCodes.ServerNotInitialized, 'The server is not initialized yet.'],
  running: [lsp.ErrorCodes.InvalidRequest, 'The server is initialized already.'],
  'shut down': [lsp.ErrorCodes.InvalidRequest, 'The server is shut down.'],
};

export function connect(create: (options: lsp.ConnectionOptions) => lsp.Connection): lsp.Connection {
  let phase: Phase = 'new';
  const messageStrategy: lsp.MessageStrategy = {
    handleMessage(message, next) {
      if (lsp.Message.isNotification(message))
        return phase === 'running' || message.method === 'exit' ? next(message) : undefined;
      if (!lsp.Message.isRequest(message)) return next(message);
      if (phase !== (message.method === 'initialize' ? 'new' : 'running')) {
        const refused: lsp.RequestMessage = { ...message, method: OUT_OF_TURN, params: { phase } };
        return next(refused);
      }
      phase = message.method === 'shutdown' ? 'shut down' : 'running';
      return next(message);
    },
  };
  const connection = create({ messageStrategy });
  connection.onRequest(OUT_OF_TURN, (params: { phase: Phase }) => new lsp.ResponseError(...REFUSALS[params.phase]));
  return connection;
}
