// Puts the workbench together. It keeps what the server has last said and the one picked item, and works out nothing.

import { ActionPanel } from "./actions.js";
import { ClockView } from "./clock.js";
import { byId, html } from "./dom.js";
import { allowDragging } from "./dragging.js";
import { Finder } from "./finder.js";
import { Grid } from "./grid.js";
import { NetworkMap } from "./map.js";
import { notice } from "./panel.js";
import { say, sentence } from "./parts.js";
import { askToSave } from "./saving.js";
import { Refusal, get, post } from "./server.js";
import { Tools } from "./tools.js";

const POLL_MILLISECONDS = 400;

class Workbench {
  constructor(setup, state) {
    // `drawn` is the version on the map. `changes` are sent one after another.
    Object.assign(this, { setup, state, preview: null, picked: null, item: null, drawn: null, changes: Promise.resolve(), pending: 0, working: 0, turn: 0 });
    const pick = (kind, id) => this.pick(kind, id);
    document.body.classList.toggle("timed", setup.can.time);
    this.panel = new ActionPanel(this);
    this.finder = new Finder(pick);
    this.map = new NetworkMap((place) => pick("yard", place.id));
    this.grid = new Grid(this);
    this.tools = new Tools(this);
    if (setup.can.time) this.addDiagram();
    byId("problem").textContent = setup.problem.replace("-", " ");
    notice("", "Warnings", setup.notices.map(sentence), setup.notices.length <= 3);
    this.listen();
    this.show(state);
    this.poll();
  }

  get review() {
    return this.preview ?? this.state.review;
  }

  get version() {
    return this.review.version;
  }

  addDiagram() {
    this.clock = new ClockView((kind, id) => this.pick(kind, id, true));
    this.clock.height = 230;
    const drop = (train, departure) => {
      this.picked = ["train", train];
      return this.edit({ edit: "retime_train", train, departure });
    };
    // A drag begins from the times on the screen, so those must be the present ones.
    allowDragging(this.clock, () => !this.preview && !this.pending && this.drawn === this.version, drop);
    byId("graph").after(html("p", { class: "quiet" }, "Drag a train sideways to change its time."));
  }

  listen() {
    const step = (by) => this.act("go", () => ({ position: this.state.position + by }));
    const add = () => this.panel.beginTrain();
    byId("undo").onclick = () => step(-1);
    byId("redo").onclick = () => step(1);
    byId("save").onclick = () => askToSave(this);
    byId("message-close").onclick = () => say([]);
    byId("scenario").onchange = () => this.act("show", { scenario: byId("scenario").value });
    Object.assign(byId("add-train"), { onclick: add, hidden: !this.setup.can.design });
    addEventListener("keydown", (event) => {
      const isTyping = event.target.matches("input:not([type=checkbox])");
      const key = (event.ctrlKey || event.metaKey ? "Ctrl+" : "") + (event.shiftKey && event.key !== "/" ? "Shift+" : "") + event.key.toLowerCase();
      // In a box that holds text, undo is that of the text.
      const edits = isTyping && event.target.value !== event.target.defaultValue ? {} : { "Ctrl+z": () => step(-1), "Ctrl+y": () => step(1), "Ctrl+Shift+z": () => step(1) };
      const action = { ...edits, "Ctrl+s": () => askToSave(this), escape: () => this.back(), "/": isTyping ? null : () => byId("find").focus() }[key];
      if (!action || byId("saving").open) return;
      event.preventDefault();
      action();
    });
  }

  back() {
    if (!byId("message").hidden) say([]);
    else if (this.panel.picking) this.panel.endPicking();
    else if (this.preview) this.endPreview();
    else this.pick();
  }

  // Does some work while the page shows that it is busy. Gives its result, or nothing if the server refuses.
  async attempt(work, refused = (error) => say(error.message.split("\n").map(sentence), true)) {
    document.body.ariaBusy = ++this.working > 0;
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refused(error);
    } finally {
      document.body.ariaBusy = --this.working > 0;
    }
  }

  // Asks for a change. `values` may be a function, which is called when those before it are done.
  act(name, values = {}, hasRevision = true, refused = undefined) {
    const before = this.changes;
    const send = async () => {
      await before;
      const revision = hasRevision ? { revision: this.state.revision } : {};
      try {
        const state = await post(name, { ...revision, ...(typeof values === "function" ? values() : values) });
        say((state.warnings ?? []).map(sentence));
        this.pending -= 1;
        this.show(state);
        return state;
      } catch (error) {
        this.pending -= 1;
        this.show(error.kind === "stale" ? await get("state") : this.state, error.kind !== "stale");
        throw error;
      }
    };
    this.pending += 1;
    this.changes = this.attempt(send, refused);
    return this.changes;
  }

  edit(edit) {
    return this.act("edit", { edit });
  }

  // With `keepsForms`, what was typed into the picked item's panel stays.
  show(state, keepsForms = false) {
    const { steps, position, scenarios, scenario } = state;
    const isNew = state.revision !== this.state.revision || this.drawn === null;
    const isOffered = (task) => task.proposals.some(({ version }) => version === this.preview?.version);
    if (isNew || (Object.values(this.state.tasks).some(isOffered) && !Object.values(state.tasks).some(isOffered))) this.preview = null;
    this.state = state;
    byId("scenario").replaceChildren(...scenarios.map((name) => html("option", { value: name }, name)));
    byId("scenario").value = scenario;
    for (const [id, step] of [["undo", position && steps[position]], ["redo", steps[position + 1]]]) {
      Object.assign(byId(id), { ariaDisabled: !step, title: step ? `${step[0]} (Ctrl+${id === "undo" ? "Z" : "Y"})` : "" });
    }
    if (!keepsForms) this.tools.draw();
    if (isNew || this.drawn !== this.version) this.attempt(() => this.follow(true));
  }

  // Brings the map, the diagram, the panel and the table to the version and the item. The cost is shown before this.
  async follow(stays) {
    const turn = ++this.turn;
    const { version } = this;
    if (this.pending) return;
    if (this.drawn !== version) {
      const data = await get("picture", { version });
      if (turn !== this.turn) return;
      // A breach is known only by its place in one version's list.
      if (this.picked?.[0] === "breach" && stays) this.picked = null;
      this.drawPicture(data, version);
    }
    const [kind, id] = this.picked ?? [];
    const item = !kind ? null : kind === "connection" ? this.item : await get("item", { version, kind, id });
    if (turn !== this.turn) return;
    if (kind && !item && !stays) say([`This plan has no ${kind} ${id} to show.`]);
    this.item = item;
    if (this.panel.picking) this.panel.drawRoute();
    else this.map.light(item);
    this.clock?.light(item, stays);
    this.panel.light(item);
    await this.grid.light(item);
  }

  drawPicture(data, version) {
    const picture = { ...data.picture, items: data.items.map(([kind, id, marks]) => ({ kind, id, marks })) };
    this.names = new Map(picture.places.map((place) => [place.id, place.name ?? place.id]));
    if (!byId("yard-names")) document.body.append(html("datalist", { id: "yard-names" }, [...this.names.values()].map((name) => html("option", { value: name }))));
    this.panel.show(picture);
    this.finder.show(picture);
    this.map.show(data, data.marks);
    this.clock?.show(picture);
    this.drawn = version;
  }

  pick(kind, id, stays = false) {
    if (this.panel.picking && kind === "yard") return this.panel.addYard(id);
    if (this.panel.picking) return say(["This form takes yards. To pick something else, close it first."]);
    this.picked = kind ? [kind, id] : null;
    byId("selection").scrollTop = 0;
    return this.attempt(() => this.follow(stays));
  }

  // One that is not in the plan's picture, such as a connection.
  pickItem(item) {
    this.item = item;
    return this.pick(item.kind, item.id);
  }

  showPreview(version) {
    return this.attempt(async () => {
      this.preview = await get("preview", { version });
      this.picked = this.preview.subject ?? this.picked;
      this.tools.draw();
      await this.follow(false);
    });
  }

  endPreview() {
    this.preview = null;
    this.tools.draw();
    return this.attempt(() => this.follow(true));
  }

  // Follows the work that takes a while, and what another tab does.
  async poll() {
    const { changes } = this;
    const outline = (tasks) => JSON.stringify(Object.entries(tasks).map(([kind, task]) => [kind, task.is_running]));
    try {
      const status = this.pending ? null : await get("status");
      if (status && changes === this.changes) {
        const isOther = status.revision !== this.state.revision;
        const state = isOther ? await get("state") : { ...this.state, ...status };
        if (changes !== this.changes) return;
        if (isOther) say([`Another tab has changed the plan: ${sentence(state.review.text)}`]);
        if (isOther || outline(state.tasks) !== outline(this.state.tasks)) this.show(state);
        this.state = state;
        this.tools.tick();
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      say([sentence(error.message)], true);
    } finally {
      setTimeout(() => this.poll(), POLL_MILLISECONDS);
    }
  }
}

try {
  new Workbench(...(await Promise.all([get("setup"), get("state")])));
} catch (error) {
  say([sentence(error.message)], true);
  throw error;
}
