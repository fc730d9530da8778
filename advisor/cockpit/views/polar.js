// The boat against its polar.

import { chart } from "../charts/canvas.js";
import { drawPolar } from "../charts/polar.js";
import { angle, polarShare, speed, vmg } from "../parts/readings.js";
import { group, tile } from "../parts/tile.js";

export function polarView() {
  const tiles = [
    tile("speed", speed),
    tile("angle", angle),
    tile("polar", polarShare),
    tile("vmg", vmg),
  ];
  return {
    name: "polar",
    about: "Speed and angle against target",
    icon: "M7 3v18M7 11l5-6c9 3 10 14-5 14",
    parts: [chart("polar", drawPolar), group("tiles", ...tiles)],
  };
}
