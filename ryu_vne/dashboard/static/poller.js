/**
 * Runs `task` again and again, `interval` ms apart, while the page is in view.
 * After each run it rests at least `rest` times as long as the run took, which bounds its share of the controller.
 * `report` gets each run's error, or null and its result.
 */
export class Poller {
  #timer = null;
  #running = false;
  #stopped = false;
  #wanted = false;

  constructor(task, { interval, rest, longestRest, report }) {
    Object.assign(this, { task, interval, rest, longestRest, report });
    this.#schedule(0);
  }

  /** Run now, or right after the run that is under way. */
  wake() {
    if (this.#running) this.#wanted = true;
    else this.#schedule(0);
  }

  stop() {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  #schedule(delay) {
    clearTimeout(this.#timer);
    if (!this.#stopped) this.#timer = setTimeout(() => this.#run(), delay);
  }

  async #run() {
    if (document.hidden) return this.#schedule(this.interval);
    [this.#running, this.#wanted] = [true, false];
    const started = performance.now();
    const [error, result] = await this.task().then(
      (value) => [null, value],
      (failure) => [failure],
    );
    const ended = performance.now();
    this.#running = false;
    const rest = error ? 1000 * (error.retryAfter || 1) : Math.min(this.longestRest, this.rest * (ended - started));
    this.#schedule(this.#wanted ? 0 : error ? rest : Math.max(rest, this.interval));
    if (!this.#stopped) this.report(error, result);
  }
}
