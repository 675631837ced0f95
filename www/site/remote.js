// Calls from a page to the services of a worker. Both ends are here.

/**
 * The page's end.
 * @template {Record<string, (argument: any, report: (news: any) => void) => unknown>} Services
 */
export class Remote {
  isClosed = false;
  #worker;
  /** @type {Map<number, { resolve: Function, reject: Function, onNews?: Function }>} */
  #calls = new Map();
  #count = 0;

  /**
   * @param {Worker} worker Its script calls `serve`.
   * @param {string} [failure] The message if that cannot be loaded.
   */
  constructor(worker, failure = "The solver could not be loaded.") {
    this.#worker = worker;
    worker.onmessage = ({ data: { id, news, answer, fault } }) => {
      const call = this.#calls.get(id);
      if (news) return call?.onNews?.(news);
      this.#calls.delete(id);
      if (fault === undefined) call?.resolve(answer);
      else call?.reject(new Error(fault));
    };
    worker.onerror = () => this.close(failure);
  }

  /**
   * @template {keyof Services} Name
   * @param {Name} service
   * @param {Parameters<Services[Name]>[0]} [argument]
   * @param {Parameters<Services[Name]>[1]} [onNews] Gets what the service reports on its way.
   * @returns {Promise<Awaited<ReturnType<Services[Name]>>>}
   */
  call(service, argument, onNews) {
    return new Promise((resolve, reject) => {
      this.#calls.set(++this.#count, { resolve, reject, onNews });
      this.#worker.postMessage({ id: this.#count, service, argument });
    });
  }

  /** @param {string} [fault] Calls that are under way fail with it. Without one they never return. */
  close(fault) {
    this.isClosed = true;
    this.#worker.terminate();
    if (fault) for (const { reject } of this.#calls.values()) reject(new Error(fault));
    this.#calls.clear();
  }
}

/**
 * The worker's end.
 * @param {(service: string, argument: any, report: (news: unknown) => void) => unknown} answer
 */
export function serve(answer) {
  self.onmessage = async ({ data: { id, service, argument } }) => {
    const report = (/** @type {unknown} */ news) => self.postMessage({ id, news });
    try {
      self.postMessage({ id, answer: await answer(service, argument, report) });
    } catch (error) {
      self.postMessage({ id, fault: error instanceof Error ? error.message : String(error) });
    }
  };
}
