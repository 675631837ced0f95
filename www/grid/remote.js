/** @import { Services, Summary } from "./worker.js" */

/** The page's end of a worker that holds one grid. */
export class RemoteGrid {
  #worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  /** @type {Map<number, { resolve: Function, reject: Function, onNews?: Function }>} */
  #calls = new Map();
  #count = 0;

  constructor() {
    this.#worker.onmessage = ({ data: { id, news, answer, fault } }) => {
      const call = this.#calls.get(id);
      if (news) return call?.onNews?.(news);
      this.#calls.delete(id);
      if (fault) call?.reject(new Error(fault));
      else call?.resolve(answer);
    };
    this.#worker.onerror = () => {
      for (const call of this.#calls.values()) {
        call.reject(new Error("The solver could not be loaded."));
      }
    };
  }

  /**
   * @template {keyof Services} Name
   * @param {Name} service
   * @param {Parameters<Services[Name]>[0]} [argument]
   * @param {(news: Summary[]) => void} [onNews]
   * @returns {Promise<Awaited<ReturnType<Services[Name]>>>}
   */
  call(service, argument, onNews) {
    return new Promise((resolve, reject) => {
      this.#calls.set(++this.#count, { resolve, reject, onNews });
      this.#worker.postMessage({ id: this.#count, service, argument });
    });
  }

  /** Calls that are under way never return. */
  close() {
    this.#worker.terminate();
    this.#calls.clear();
  }
}
