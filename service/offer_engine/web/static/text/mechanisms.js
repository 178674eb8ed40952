/** The mechanisms in plain words. */

export const MECHANISMS = {
  base: {
    name: "Base",
    about: "One discount for each slot, offered to fixed shares of customers. Pays on moved energy.",
  },
  optimized: {
    name: "Optimized",
    about: "Chooses who is offered which move, and for how much. Pays on moved energy.",
  },
  robust: {
    name: "Robust",
    about: "Gives each group one cheaper slot. Pays on all use in it, so it needs no baselines.",
  },
  broadcast: {
    name: "Broadcast",
    about: "One public price for each slot. Pays on all use, so it needs no baselines.",
  },
};
