// A list that the controller gives a page at a time.

import { amount, sentence } from "../format.js";
import { PAGE_SIZE } from "../readings.js";
import { update } from "../state.js";
import { Component, createRef } from "../vendor/preact.js";
import { html } from "./parts.js";

/**
 * `read(cursor)` reads a page, and `show(items)` draws it. A new `filter` leads back to the first page.
 * The last page that came stays while the next is on its way, and while the list is `paused`.
 */
export class Paged extends Component {
  #list = createRef();
  #filter;
  #cursors = [];
  #shown = {};

  #turn(cursors) {
    this.#cursors = cursors;
    // The list scrolls by itself, or else with the panel round it.
    this.#list.current.scrollTop = 0;
    this.#list.current.querySelector("tr, li")?.scrollIntoView({ block: "nearest" });
    // The whole page is rendered, so that what the list showed is no longer read.
    update({});
  }

  render({ label, read, show, filter, paused, words: [before, after] = ["Previous", "Next"] }) {
    if (filter !== this.#filter) [this.#filter, this.#cursors] = [filter, []];
    const reading = paused ? {} : read(this.#cursors.at(-1));
    const isCurrent = Boolean(reading.page || reading.refusal);
    if (isCurrent) this.#shown = { ...reading, cursors: this.#cursors };
    const { page, refusal, cursors } = this.#shown;
    if (!page) return html`<p class="empty">${refusal ? sentence(refusal) : "Loading…"}</p>`;
    const first = cursors.length * PAGE_SIZE;
    const range = `${amount(first + 1)}–${amount(Math.min(first + PAGE_SIZE, page.total))} of ${amount(page.total)}`;
    // A button that is disabled would lose the keyboard's focus.
    const button = (word, to) =>
      html`<button aria-disabled=${!to} onClick=${() => to && this.#turn(to)}>${word}</button>`;
    return html`<div class="paged" ref=${this.#list} aria-busy=${!isCurrent}>${show(page.items)}</div>
      ${
        (cursors.length > 0 || page.next !== undefined) &&
        html`<nav class="pages" aria-label="Pages of ${label}">
          <span class="hint grow">${page.total > first && range}</span>
          ${button(before, cursors.length > 0 && cursors.slice(0, -1))}
          ${button(after, page.next !== undefined && [...cursors, page.next])}
        </nav>`
      }`;
  }
}
