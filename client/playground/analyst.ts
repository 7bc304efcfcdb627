/** The page's end of the worker: one request at a time, and a new worker where one takes too long. */
import type { Reply, Request, Service } from './requests';

const PATIENCE_MS = 20_000;

export class Analyst {
  private started = startWorker();
  private queue: Promise<unknown> = Promise.resolve();

  /** Gives nothing, at no cost, where `isWanted` no longer holds when its turn comes or its answer does. */
  ask<M extends keyof Service>(
    isWanted: () => boolean,
    method: M,
    ...args: Parameters<Service[M]>
  ): Promise<ReturnType<Service[M]> | undefined> {
    const answer = this.queue.then(async () => {
      const result = isWanted() ? await this.send({ method, args }) : undefined;
      return isWanted() ? (result as ReturnType<Service[M]>) : undefined;
    });
    this.queue = answer.catch(() => {});
    return answer;
  }

  private async send(request: Request): Promise<unknown> {
    const worker = await this.started;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const timeout = new Promise((_, reject) => {
      timer = setTimeout(() => {
        worker.terminate();
        this.started = startWorker();
        reject(new Error(`it took more than ${PATIENCE_MS / 1000} seconds`));
      }, PATIENCE_MS);
    });
    worker.postMessage(request);
    return Promise.race([replyOf(worker), timeout]).finally(() => clearTimeout(timer));
  }
}

/** A worker's first reply says that it has its parser. The download has no time limit. */
async function startWorker(): Promise<Worker> {
  const worker = new Worker('worker.js');
  await replyOf(worker);
  return worker;
}

function replyOf(worker: Worker): Promise<unknown> {
  return new Promise((resolve, reject) => {
    worker.onerror = ({ message }) => reject(new Error(message || 'its worker could not be loaded'));
    worker.onmessage = ({ data }: MessageEvent<Reply>) =>
      'failure' in data ? reject(new Error(data.failure)) : resolve(data.result);
  });
}
