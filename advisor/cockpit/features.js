// The features that add to the cockpit, one line each: export { name } from "./features/name.js";
// extensions.js says what a feature may bring.

export { inshore } from "./features/inshore.js";
export { aboard } from "./features/aboard.js";
export { training } from "./features/training.js";
export { learnt } from "./features/learnt.js";
export { calls } from "./features/calls.js";
