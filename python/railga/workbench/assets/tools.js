// The tools at the side, one at a time: what the plan costs and breaks, its edits, and the work that takes a while.

import { drawBars } from "./charts.js";
import { byId, html, words } from "./dom.js";
import { button, changeTable, counted, field, form, input, money, proposal, quiet, redraw, row, sentence, signed, submit, tone } from "./parts.js";
import { Scenarios } from "./scenarios.js";
import { address } from "./server.js";

const sum = (groups) => groups.reduce((total, [, count]) => total + count, 0);

export class Tools {
  constructor(app) {
    const names = ["check", "cost", "edits", "suggest", "optimise", "scenarios", ...(app.setup.can.time ? ["simulate"] : [])];
    // `typed` keeps what was entered in the forms, and `opened` the lists that were unfolded.
    Object.assign(this, { app, names, name: "check", typed: {}, opened: new Set(), scenarioTool: new Scenarios(app, this) });
    byId("tool-tabs").append(...names.map((name) => button(words(name), () => this.open(name), { role: "tab", id: `tab-${name}`, "aria-controls": "tool" })));
    byId("tool-tabs").onkeydown = (event) => {
      const step = { ArrowRight: 1, ArrowLeft: names.length - 1 }[event.key];
      if (!step) return;
      this.open(names[(names.indexOf(this.name) + step) % names.length]);
      byId(`tab-${this.name}`).focus();
    };
    byId("tool").oninput = ({ target }) => Object.assign(this.typed, { [target.name]: target.value });
  }

  open(name) {
    this.name = name;
    this.draw();
  }

  entry(name, usual, attributes) {
    return input(name, this.typed[name] ?? usual, attributes);
  }

  draw() {
    this.drawLast();
    for (const name of this.names) {
      Object.assign(byId(`tab-${name}`), { ariaSelected: name === this.name, tabIndex: name === this.name ? 0 : -1 });
      byId(`tab-${name}`).textContent = words(name) + (this.app.state.tasks[name]?.is_running ? "…" : "");
    }
    redraw(byId("tool"), this[this.name]());
    const causes = this.app.state.tasks.simulate?.summary.causes;
    if (byId("causes")) drawBars("causes", causes, sum(causes));
    byId("steps")?.querySelector("[aria-current=true]").scrollIntoView({ block: "nearest" });
  }

  // A task that is still at work only moves its bar, so that a form keeps what is being typed.
  tick() {
    const task = this.app.state.tasks[this.name];
    if (!task?.is_running || !byId("progress")) return;
    byId("progress-text").textContent = task.progress;
    if (task.share !== null) byId("progress").value = task.share;
  }

  drawLast() {
    const { app } = this;
    const { text, last, breaches, cautions } = app.review;
    const [[, , total, change]] = last.terms;
    const { outdated } = app.state;
    const [were, are] = last.breaches;
    const rules = are ? counted(are, "broken rule") + (are === were ? "" : `, from ${were}`) : were ? "No rule is broken now" : "No rule is broken";
    // A saving that comes with a broken rule is not shown as one.
    const style = change < 0 && are > were ? "quiet" : tone(change);
    byId("last").classList.toggle("preview", Boolean(app.preview));
    redraw(byId("last"),
      html("div", { class: "total" }, html("span", { class: "quiet" }, app.preview ? "Preview" : "Total"), html("span", { id: "total" }, money(total)),
        html("span", { id: "total-change", class: style }, change ? signed(change) : "")),
      html("p", { id: "last-text" }, sentence(text)),
      outdated.length ? html("p", { id: "outdated", class: "more" }, `Another program has changed ${outdated.join(" and ")}. To take that in, stop the server and start it again. No edit is lost.`) : [],
      app.preview ? row(button("Take it", () => app.act("take", { version: app.version }), { class: "main" }), button("Back to the plan", () => app.endPreview())) : [],
      html("p", {}, button(`${rules}; ${counted(sum(cautions), "caution")}`, () => this.open("check"), { name: "rules", id: "rules", class: `link ${breaches.length ? "more" : ""}` })),
      changeTable(last));
  }

  check() {
    const { app } = this;
    const group = (isBreach) => ([kind, count, entries]) => {
      const key = `${isBreach} ${kind}`;
      const lines = () => [
        entries.map(([of, id, text]) => html("p", {}, button(text, () => app.pick(of, id), { class: "link" }))),
        count > entries.length ? quiet(`And ${money(count - entries.length)} more.`) : [],
      ];
      const box = html("details", {}, html("summary", { class: isBreach ? "more" : "" }, `${words(kind)}: ${money(count)}`), lines());
      // Those that are short begin unfolded.
      const usual = count <= (isBreach ? 8 : 2);
      box.open = usual !== this.opened.has(key);
      box.ontoggle = () => this.opened[box.open === usual ? "delete" : "add"](key);
      return box;
    };
    const { breaches, cautions } = app.review;
    const refit = [quiet("If only the traffic or the times have changed:"), row(button("Work out volumes and turns anew", () => app.act("refit")))];
    return [
      html("h2", {}, "Broken rules"),
      breaches.length ? html("div", { id: "breaches" }, breaches.map(group(true))) : quiet("None."),
      app.review.may_refit && !app.preview ? refit : [],
      html("h3", {}, "Cautions"),
      cautions.length ? html("div", { id: "cautions" }, cautions.map(group(false))) : quiet("None."),
    ];
  }

  cost() {
    return changeTable(this.app.review.whole, ["As opened", "Now"]);
  }

  edits() {
    const { steps, position } = this.app.state;
    const step = ([text, cost], n) => html("li", {},
      html("button", { name: `step ${n}`, class: n > position ? "undone" : "", "aria-current": n === position, onclick: () => n === position || this.app.act("go", { position: n }) },
        html("span", {}, sentence(text)), cost === null ? [] : html("span", { class: `number ${tone(cost)}` }, signed(cost))));
    return [quiet("Pick one to go back, or forward, to just after it."), html("ol", { id: "steps" }, steps.map(step))];
  }

  // What a task shows while it runs or if it has failed; otherwise nothing.
  underWay(kind, canStop = true) {
    const task = this.app.state.tasks[kind];
    if (task?.error) return task.error.split("\n").map((line) => html("p", { class: "more" }, sentence(line.trim())));
    if (!task?.is_running) return [];
    return [
      html("progress", { id: "progress", "aria-labelledby": "progress-text", ...(task.share === null ? {} : { value: task.share }) }),
      row(html("span", { id: "progress-text" }, task.progress), canStop ? button("Stop", () => this.app.act("stop", { kind }, false), { name: "run" }) : []),
    ];
  }

  suggest() {
    const { app } = this;
    const task = app.state.tasks.suggest;
    const found = task && !task.is_running && !task.error && task.is_current;
    return [
      quiet("The best small changes. Each stands alone, and keeps every rule that the plan keeps."),
      task?.is_running ? [] : row(button("Suggest", () => app.act("suggest"), { class: "main", name: "run" })),
      this.underWay("suggest", false),
      found ? (task.proposals.length ? task.proposals.map((offer) => proposal(app, offer)) : html("p", {}, "No small change saves anything. Optimise searches further.")) : [],
      task?.proposals.length && !task.is_current ? quiet("The plan has changed since the last suggestions.") : [],
    ];
  }

  optimise() {
    const { app } = this;
    const { locked, tasks: { optimise: task } } = app.state;
    const lock = (trains) => app.act("lock", { trains });
    const number = (name, usual, attributes) => this.entry(name, usual, { type: "number", step: "any", min: 0, ...attributes });
    const start = (values) => app.act("optimise", { seconds: Number(values.seconds), change_cost: Number(values.change_cost), on_time: values.on_time ? values.on_time / 100 : null });
    const discard = button("Discard", () => app.act("stop", { kind: "optimise" }, false));
    if (task?.is_running) return this.underWay("optimise");
    if (task?.proposals.length) {
      const later = task.is_current ? [] : quiet("The plan has changed since this search began, so its result is kept as a scenario of its own.");
      return [proposal(app, task.proposals[0], "Keep", discard), later];
    }
    return [
      quiet("Searches on from this plan. A locked train keeps its route and its departure."),
      html("h3", {}, `Locked: ${counted(locked.length, "train")}`),
      locked.length ? html("div", { class: "chips" }, locked.map((id) => button(`${id} ×`, () => lock(locked.filter((each) => each !== id)), { title: "Unlock it" }))) : quiet("Pick a train to lock it."),
      row(button("Lock all", () => lock([...(app.panel.items.get("train")?.keys() ?? [])])), button("Unlock all", () => lock([]))),
      form(start,
        html("div", { class: "fields" },
          field("Seconds", number("seconds", 10, { min: 0.1, required: "" })),
          field("Price of each change", number("change_cost", 0)),
          app.setup.can.time ? field("On time, %", number("on_time", "", { min: 1, max: 100, placeholder: "Not asked for" })) : []),
        row(submit("Optimise", { class: "main", name: "run" }))),
      this.underWay("optimise"),
      task?.is_current ? (task.summary.lines ?? []).map((line) => html("p", {}, sentence(line))) : [],
    ];
  }

  scenarios() {
    return this.scenarioTool.draw();
  }

  simulate() {
    const { app } = this;
    const task = app.state.tasks.simulate;
    const found = task && !task.is_running && !task.error ? task.summary : null;
    const ranking = (title, entries, name, choose) => (entries.length ? [
      html("h3", {}, title),
      html("table", {}, entries.map(([subject, hours]) => html("tr", {},
        html("td", {}, button(name(subject), () => choose(subject), { class: "link" })), html("td", { class: "number" }, `${hours} h`)))),
    ] : []);
    return [
      task?.is_running ? [] : form((values) => app.act("simulate", { runs: Number(values.runs) }),
        row(field("Runs of six weeks", this.entry("runs", 20, { type: "number", min: 1, class: "time", required: "" })), submit("Simulate", { class: "main", name: "run" }))),
      this.underWay("simulate"),
      found ? [
        task.is_current ? [] : html("p", { class: "more" }, "This is of another version of the plan. Simulate again for the present one."),
        html("h2", { id: "on-time" }, `On time: ${found.on_time}`),
        found.lines.map((line) => html("p", {}, line)),
        html("div", { id: "worst" }, ranking("The worst connections, by car hours lost", found.connections, (item) => item.id, (item) => app.pickItem(item))),
        ranking("The worst trains", found.trains, (id) => id, (id) => app.pick("train", id)),
        found.causes.length ? [html("h3", {}, "Late cars by their first cause"), html("div", { id: "causes", class: "bars" })] : [],
        html("p", {}, html("a", { href: address("simulation_page"), target: "_blank", rel: "noopener" }, "Open the whole report")),
        quiet(found.method),
      ] : [],
    ];
  }
}
