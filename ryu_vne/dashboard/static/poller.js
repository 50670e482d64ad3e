const RETRY_MS = 1000;

/**
 * Runs `task` again and again, `interval` ms apart, while the page is in view.
 * After each run it rests at least `rest` times as long as the run took, which bounds its share of the controller.
 * `report` gets each run's error, or null.
 */
export class Poller {
  #timer = null;
  #running = false;
  #stopped = false;
  #wanted = false;
  #restedAt = 0;

  constructor(task, { interval, rest = 0, longestRest = 0, report }) {
    Object.assign(this, { task, interval, rest, longestRest, report });
    this.#schedule(0);
  }

  /** Run as soon as the rest is over. */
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
    if (!this.#stopped)
      this.#timer = setTimeout(() => this.#run(), Math.max(delay, this.#restedAt - performance.now()));
  }

  async #run() {
    if (document.hidden) return this.#schedule(this.interval);
    [this.#running, this.#wanted] = [true, false];
    const started = performance.now();
    const error = await this.task().then(
      () => null,
      (failure) => failure,
    );
    const ended = performance.now();
    this.#running = false;
    this.#restedAt = ended + (error ? RETRY_MS : Math.min(this.longestRest, this.rest * (ended - started)));
    this.#schedule(error || this.#wanted ? 0 : this.interval);
    if (!this.#stopped) this.report(error);
  }
}
