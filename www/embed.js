// <safestep-playground> and <safestep-control>. This file stays small: the rest loads when one
// comes into view.

const ATTRIBUTES = "example method methods link step max-samples panels height theme autoplay";

class PlaygroundElement extends HTMLElement {
  static observedAttributes = ATTRIBUTES.split(" ");

  #shadow = this.attachShadow({ mode: "open" });
  /** @type {AbortController | undefined} Ends all that the element has begun. */
  #life;

  connectedCallback() {
    this.#life?.abort();
    this.#life = new AbortController();
    const { signal } = this.#life;
    // Keeps the page from jumping when the picture arrives.
    const room = document.createElement("div");
    room.style.height = heightOf(this) ?? "560px";
    this.#shadow.replaceChildren(room);
    if (!this.#shadow.adoptedStyleSheets.length) this.#shadow.adoptedStyleSheets = [BLOCK];

    const watch = new IntersectionObserver(
      (entries) => {
        if (!entries.some((entry) => entry.isIntersecting)) return;
        watch.disconnect();
        this.#load(signal);
      },
      { rootMargin: "200px" },
    );
    watch.observe(this);
    signal.addEventListener("abort", () => watch.disconnect());
  }

  disconnectedCallback() {
    this.#life?.abort();
    this.#life = undefined;
  }

  attributeChangedCallback() {
    if (this.#life) this.connectedCallback();
  }

  /** @param {AbortSignal} signal */
  async #load(signal) {
    try {
      const { mount } = await (this.localName === "safestep-control"
        ? import("./control/element.js")
        : import("./embed/mount.js"));
      if (!signal.aborted) await mount(this, this.#shadow, heightOf(this), signal);
    } catch (error) {
      if (signal.aborted) return;
      const message = document.createElement("p");
      message.role = "alert";
      message.textContent = `safestep: ${error instanceof Error ? error.message : error}`;
      this.#shadow.replaceChildren(message);
    }
  }
}

/** @param {Element} element */
function heightOf(element) {
  const height = element
    .getAttribute("height")
    ?.trim()
    .replace(/^[\d.]+$/, "$&px");
  return height && CSS.supports("height", height) ? height : undefined;
}

const BLOCK = new CSSStyleSheet();
BLOCK.replaceSync(":host { display: block } :host([hidden]) { display: none }");

// A page may load this script more than once.
if (!customElements.get("safestep-playground")) {
  customElements.define("safestep-playground", PlaygroundElement);
  customElements.define("safestep-control", class extends PlaygroundElement {});
}
