// The page of the workbench. Users' text only ever becomes text nodes.

const VIEWS = { rules: "After your rules", lattice: "Whole lattice", translation: "Translation" };
const VERDICTS = { taken: "good", matches: "good", "not taken": "offered" };
// Or JupyterLab takes the arrow keys for itself. It must be on the input itself.
const OWN_KEYS = { "data-lm-suppress-shortcuts": "" };
let serial = 0;

function make(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// A labelled input that is kept equal to one of the widget's texts, with room for its error.
function field(model, name, label, placeholder, hasLines = false) {
  const id = `fst-mt-${name}-${Date.now()}-${serial++}`;
  const input = make(hasLines ? "textarea" : "input", {
    id, placeholder, spellcheck: false, autocomplete: "off", autocapitalize: "off", ...OWN_KEYS,
    "aria-describedby": `${id}-error`, ...(hasLines ? { wrap: "off" } : { dir: "auto" }),
  });
  const lines = make("div", { class: "lines", "aria-hidden": true });
  const message = make("p", { class: "error", id: `${id}-error`, role: "status" });
  const box = make("div", { class: "box" }, ...(hasLines ? [lines] : []), input);
  const node = make("div", { class: `field ${name}` }, make("label", { for: id }, label), box, message);

  const follow = () => (lines.style.top = `${-input.scrollTop}px`);
  function paint() {
    const error = model.get("shown").errors[name];
    const text = error?.message ?? "";
    if (message.textContent !== text) message.textContent = text;
    input.setAttribute("aria-invalid", Boolean(error));
    if (!hasLines) return;
    const rows = input.value.split("\n");
    input.rows = Math.min(Math.max(rows.length + 1, 4), 14);
    // After an error, the verdicts are those of an older text, whose lines may have moved.
    const verdicts = name === "rules" && !error ? model.get("shown").rules : [];
    const marks = new Map(verdicts.map(([verdict, line]) => [line, VERDICTS[verdict]]));
    marks.set(error?.line, "wrong");
    const line = (_, at) => make("div", { class: marks.get(at + 1) ?? "" }, at + 1);
    lines.replaceChildren(...rows.map(line));
    follow();
  }
  function load() {
    if (input.value !== model.get(name)) input.value = model.get(name);
    paint();
  }
  // JupyterLab cancels any line break in a cell if it hears of the key.
  input.addEventListener("keydown", (event) => event.key === "Enter" && event.stopPropagation());
  input.addEventListener("scroll", follow);
  input.addEventListener("input", () => {
    model.set(name, input.value);
    model.save_changes();
  });
  model.on(`change:${name}`, load);
  model.on("change:shown", paint);
  load();
  return node;
}

function viewChooser(model) {
  const choices = Object.entries(VIEWS).map(([value, label]) =>
    make("label", {}, make("input", { type: "radio", name: "view", value, ...OWN_KEYS }), label));
  const form = make("form", { class: "views", role: "radiogroup", "aria-label": "Picture" }, ...choices);
  const load = () => (form.elements.view.value = model.get("view"));
  form.addEventListener("change", () => {
    model.set("view", form.elements.view.value);
    model.save_changes();
  });
  model.on("change:view", load);
  load();
  return form;
}

function word({ word, tags, unknown }) {
  const notes = tags.map((tag) => make("span", tag.includes("=") ? { class: "detail" } : {}, tag));
  if (unknown) notes.push(make("span", { class: "unknown" }, "unknown"));
  return make("li", {}, make("b", {}, word), ...notes);
}

const row = (label, ...content) => make("div", { class: "row" }, make("span", {}, label), ...content);

function outcome({ now, before, paths }) {
  if (paths) return paths.map(([cost, text]) => row(`cost ${cost}`, make("p", { dir: "auto" }, text)));
  const text = (name, runs, tag) => make("p", { class: name, dir: "auto" },
    ...runs.flatMap(([words, differs]) => [differs ? make(tag, {}, words) : words, " "]));
  const isSame = ![...now, ...before].some(([, differs]) => differs);
  return [
    row("Translation", text("now", now, "ins")),
    row("Without edits", isSame ? make("p", { class: "before" }, "the same") : text("before", before, "del")),
  ];
}

function rule([verdict, line, text]) {
  const place = line ? [make("small", {}, ` line ${line}`)] : [];
  const badge = make("i", { class: VERDICTS[verdict] ?? "" }, verdict);
  return row(badge, make("p", {}, make("code", {}, text), ...place));
}

// The picture is the only HTML that Python sends: an image and its zoom buttons, which stay as they are.
function showPicture(frame, html) {
  const fresh = make("template");
  fresh.innerHTML = html;
  const image = frame.querySelector("img");
  if (!image) return frame.append(fresh.content);
  for (const { name, value } of fresh.content.querySelector("img").attributes) {
    if (image.getAttribute(name) !== value) image.setAttribute(name, value);
  }
}

function render({ model, el }) {
  const hasModel = model.get("shown").has_model;
  const words = make("ol", { class: "words", "aria-label": "Tokens and their tags", dir: "auto" });
  const details = make("label", { class: "details" },
    make("input", { type: "checkbox", ...OWN_KEYS }), "lemmas, features and other layers");
  const notices = make("div", { class: "notices", role: "status" });
  const texts = make("div", { class: "outcome", "aria-live": "polite" });
  const rules = make("div", { class: "verdicts" });
  const picture = make("div", { class: "picture" });
  const results = make("div", { class: "results" }, texts, rules, ...(hasModel ? [viewChooser(model)] : []), picture);
  const editors = [field(model, "rules", "Rules", "one rule a line, such as NOUN ADJ -> ADJ NOUN", true)];
  if (hasModel || model.get("glossary")) {
    editors.push(field(model, "glossary", "Glossary", "term, translation", true));
  }
  el.append(make("div", { class: "fst-mt-workbench" },
    field(model, "sentence", "Sentence", "Type a sentence"),
    field(model, "tags", "Tags", "optional: one for each token"),
    row("Tokens", words, details), make("div", { class: "editors" }, ...editors), notices, results));

  function show() {
    const shown = model.get("shown");
    const failure = shown.errors.result;
    const isStale = Object.keys(shown.errors).length > 0;
    words.replaceChildren(...shown.words.map(word));
    notices.replaceChildren(
      ...(failure ? [make("p", { class: "error" }, failure.message)] : []),
      ...shown.warnings.map((warning) => make("p", { class: "warning" }, warning)),
      ...(isStale ? [make("p", { class: "stale" }, "Until the error is mended, the last good version is used.")] : []));
    texts.replaceChildren(...outcome(shown));
    rules.replaceChildren(...shown.rules.map(rule));
    showPicture(picture, shown.picture);
  }
  model.on("change:shown", show);
  show();
}

export default { render };
