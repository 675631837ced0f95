/**
 * The element marked `data-part="name"`.
 * @template {HTMLElement} [Kind=HTMLElement]
 * @param {ParentNode} root
 * @param {string} name
 * @param {new () => Kind} [_kind] Only for the type checker.
 */
export function part(root, name, _kind) {
  return /** @type {Kind} */ (root.querySelector(`[data-part="${name}"]`));
}

/**
 * A new element. Strings among the children become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties, ...children) {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

/**
 * Sets only the properties that differ, since even an equal text has the page laid out again.
 * @template {Element} Target
 * @param {Target} target
 * @param {Partial<Target>} properties
 */
export function update(target, properties) {
  for (const key in properties) {
    if (target[key] !== properties[key]) Reflect.set(target, key, properties[key]);
  }
}

/**
 * Like `element`, in SVG.
 * @param {string} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}
