// Dragging a train in the time-distance diagram. Only its lines move until it is dropped.

import { byId } from "./dom.js";

const STEP_MINUTES = 5;
// A shorter way, in pixels, is a click.
const LEAST_WAY = 4;

// `drop` takes the train and its new departure, and says whether that was done.
export function allowDragging(clock, isAllowed, drop) {
  const [graph, tip] = [byId("graph"), byId("drag-time")];
  let drag = null;
  let wasDragged = false;
  const place = ({ lines }, pixels) => {
    for (const line of lines) line.setAttribute("transform", `translate(${pixels} 0)`);
  };
  const end = () => {
    const ended = drag;
    [drag, tip.hidden] = [null, true];
    return ended;
  };
  clock.isDraggable = true;
  graph.addEventListener("pointerdown", (event) => {
    const id = event.target.closest("[data-train]")?.dataset.train;
    wasDragged = false;
    if (id === undefined || event.button || !isAllowed()) return;
    const lines = [...graph.querySelectorAll("[data-train]")].filter((line) => line.dataset.train === id);
    drag = { id, lines, from: event.clientX, leaves: clock.trains.find((train) => train.id === id).leaves[0], minutes: 0 };
  });
  addEventListener("pointermove", (event) => {
    if (!drag) return;
    wasDragged ||= Math.abs(event.clientX - drag.from) >= LEAST_WAY;
    if (!wasDragged) return;
    const { chart } = clock;
    const wanted = drag.leaves + (event.clientX - drag.from) / chart.x(1);
    drag.minutes = STEP_MINUTES * Math.round(wanted / STEP_MINUTES) - drag.leaves;
    place(drag, chart.x(drag.minutes));
    for (const line of drag.lines) line.classList.add("moving");
    const time = chart.clockText((((drag.leaves + drag.minutes) % chart.period) + chart.period) % chart.period);
    tip.textContent = `${drag.id} leaves at ${chart.isWeek || chart.period <= 1440 ? time.slice(-5) : time}`;
    Object.assign(tip.style, { left: `${event.clientX + 14}px`, top: `${event.clientY - 28}px` });
    tip.hidden = false;
  });
  addEventListener("pointerup", async () => {
    const ended = end();
    if (ended?.minutes && !(await drop(ended.id, ended.leaves + ended.minutes))) place(ended, 0);
  });
  const cancel = () => drag && place(end(), 0);
  addEventListener("pointercancel", cancel);
  addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !drag) return;
    event.stopImmediatePropagation();
    cancel();
  }, true);
  // The click that ends a drag picks nothing.
  graph.addEventListener("click", (event) => wasDragged && event.stopPropagation(), true);
}
