// Puts a simulation's page together.

import { drawBars } from "./charts.js";
import { byId } from "./dom.js";
import { Finder } from "./finder.js";
import { NetworkMap } from "./map.js";
import { Panel, drawFigures, notice } from "./panel.js";
import { Waiting, drawSpread } from "./spread.js";
import { Tables } from "./tables.js";

const { picture, positions, bends, tables, causes, hours, waiting, counted, growing, warnings, method } = JSON.parse(byId("data").textContent);

function pick(kind, id) {
  for (const view of views) view.light(panel.find(kind, id));
}

const panel = new Panel(pick).show(picture);
byId("legend").classList.add("of-losses");
byId("method").textContent = method;
drawFigures("figures", picture.figures);
notice("broken", "Backlogs that keep growing", growing, growing.length <= 3);
notice("broken", "Warnings", warnings);
drawBars("causes", causes, causes.reduce((sum, [, cars]) => sum + cars, 0));
drawSpread(hours);
new Finder(pick).show(picture);
const map = new NetworkMap((place) => pick("yard", place.id)).show({ picture, positions, bends });
const views = [map, new Waiting(waiting, counted), new Tables(tables, picture, [], pick), panel];
addEventListener("keydown", (event) => event.key === "Escape" && pick());
pick();
