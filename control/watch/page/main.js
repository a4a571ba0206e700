// Asks the daemon for a snapshot every second, and shows it or says that none came.
import {secondsShown} from "./charts.js";
import {find, html, update} from "./dom.js";
import * as format from "./format.js";
import {drawFigure, FIGURES, PANELS} from "./panels.js";

const INTERVAL_MS = 1000;
const PATIENCE_MS = 4000;
const STATES = {live: "Live", paused: "Paused", gone: "No answer"};

/** @type {Snapshot | undefined} */
let latest;
/** @type {Date | undefined} */
let heard;
/** @type {number | null} The moment that the pointer is on, in seconds ago. */
let age = null;
let isPaused = false;

const tiles = FIGURES.map(({figure}) => html("section", {id: figure}));

/** @param {HTMLElement} element */
const innerWidth = (element) =>
  element.clientWidth - 2 * parseFloat(getComputedStyle(element).paddingLeft);

/** @param {Snapshot} snapshot */
function drawFigures(snapshot) {
  const width = innerWidth(tiles[0]);
  tiles.forEach((tile, index) => update(tile, drawFigure(FIGURES[index], snapshot, width, age)));
}

/** @param {Snapshot} snapshot */
function draw(snapshot) {
  const {node, version, cache, uptime_s: uptime} = snapshot.status;
  document.title = `${node} · Larder`;
  find("#node").textContent = node;
  find("#about").textContent =
    `Larder ${version} · ${cache.scheme} with ${cache.eviction} · up ${format.span(uptime)}`;
  if (!tiles[0].isConnected) find("#figures").append(...tiles);
  drawFigures(snapshot);
  for (const [id, panel] of Object.entries(PANELS)) {
    const {caption, body} = panel(snapshot, innerWidth(find(`#${id}`)));
    const place = document.querySelector(`#${id} > h2 > .caption`);
    if (place) place.textContent = caption ?? "";
    update(find(`#${id} > div`), body);
  }
}

/** @param {keyof STATES} state */
function setState(state, trouble = "") {
  document.body.dataset.state = state;
  update(find("#state"), [new Text(STATES[state])]);
  update(find("#trouble"), [new Text(trouble)]);
  find("#trouble").hidden = !trouble;
}

/** @returns {Promise<Snapshot | undefined>} */
async function ask() {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), PATIENCE_MS);
  try {
    const response = await fetch("snapshot.json", {signal: patience.signal});
    return response.ok ? await response.json() : undefined;
  } catch {
    return undefined;
  } finally {
    clearTimeout(timer);
  }
}

async function refresh() {
  // The daemon does less while nobody asks.
  const isWanted = !isPaused && !(document.hidden && latest);
  const snapshot = isWanted ? await ask() : undefined;
  setTimeout(refresh, INTERVAL_MS);
  if (isWanted && !isPaused) show(snapshot);
}

/** @param {Snapshot | undefined} snapshot */
function show(snapshot) {
  if (snapshot) {
    [latest, heard] = [snapshot, new Date()];
    draw(snapshot);
    setState("live");
  } else {
    const shown = heard ? ` These figures are from ${heard.toLocaleTimeString()}.` : "";
    document.title = `No answer · ${latest?.status.node ?? "Larder"}`;
    setState("gone", `The daemon is not answering.${shown} Trying again every second.`);
  }
}

/** @param {PointerEvent} event */
function point(event) {
  const box =
    event.target instanceof Element && event.type === "pointermove"
      ? event.target.closest("svg")?.getBoundingClientRect()
      : undefined;
  if (!latest) return;
  const seconds = secondsShown(latest.history.hit_ratio.length);
  age = box ? Math.max(0, Math.round((seconds * (box.right - event.clientX)) / box.width)) : null;
  drawFigures(latest);
}

find("#figures").addEventListener("pointermove", point);
find("#figures").addEventListener("pointerleave", point);
find("#pause").addEventListener("click", () => {
  isPaused = !isPaused;
  find("#pause").textContent = isPaused ? "Resume" : "Pause";
  if (isPaused) setState("paused");
});
addEventListener("resize", () => latest && draw(latest));
refresh();
