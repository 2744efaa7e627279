// The reader plays the environment on the strategy net, and the system answers.

function startPlaying({ game, strategy }) {
  const LONGEST_ANSWER = 500;
  const MOST_LISTED = 200;
  const isSystem = (transition) => game.movers[strategy.labels[transition]] === "system";
  const systemTransitions = [...strategy.transitions.keys()].filter(isSystem);
  // A turn is the reader's move and the system's answer. The first has only the answer.
  let turns = [];

  // The system moves in rounds, so that a player who loops starves nobody. It stops when it has
  // no move left, or is back in a marking where an earlier round began.
  function answer(marking) {
    const steps = [];
    const seen = new Set();
    while (byId("automatic").checked && steps.length < LONGEST_ANSWER) {
      const key = marking.join();
      if (seen.has(key)) break;
      seen.add(key);
      for (const transition of systemTransitions) {
        if (isEnabled(strategy, marking, transition)) {
          fire(strategy, marking, transition);
          steps.push(transition);
        }
      }
    }
    return { steps, loops: seen.has(marking.join()) };
  }

  function takeTurn(...moves) {
    const played = turns.flatMap((turn) => turn.steps);
    const { steps, loops } = answer(markingAfter(strategy, [...played, ...moves]));
    turns.push({ steps: [...moves, ...steps], loops });
    show();
  }

  function statusText(moves, loops) {
    if (!moves.length) return "The play is over, and the system has won: nothing is enabled.";
    const yours = moves.some((transition) => !isSystem(transition));
    if (!moves.some(isSystem)) return "Your move. Choose here, or click it in the net.";
    const system = loops ? "The system can loop for ever, safely." : "The system can move on.";
    return `${system} ${yours ? "Move, or step it yourself." : "Step it yourself."}`;
  }

  function moveButton(transition) {
    const button = element("button", "", isSystem(transition) ? "move system" : "move");
    const name = game.transitions[strategy.labels[transition]];
    button.append(element("b", name), element("small", flowText(strategy, transition)));
    button.onclick = () => takeTurn(transition);
    return button;
  }

  function currentMarking() {
    return markingAfter(strategy, turns.flatMap((turn) => turn.steps));
  }

  function show() {
    const marking = currentMarking();
    const image = game.places.map(() => 0);
    marking.forEach((count, place) => (image[strategy.placeLabels[place]] += count));
    const moves = enabled(strategy, marking).sort((a, b) => isSystem(a) - isSystem(b));
    const labels = (transitions) => transitions.map((transition) => strategy.labels[transition]);
    const highlights = (offered, fired) => [
      [".transition", "offered", offered],
      [".transition", "fired", fired],
    ];
    const last = turns.at(-1);
    paint("strategy", marking, highlights(moves, last.steps));
    paint("controllers", marking, highlights(moves, last.steps));
    paint("game", image, highlights(labels(moves), labels(last.steps)));
    showMarking(image);

    const allowed = new Set(labels(moves));
    const refused = enabled(game, image).filter((transition) => !allowed.has(transition));
    const names = refused.map((transition) => game.transitions[transition]).join(", ");
    byId("refused").textContent = names && `The system refuses ${names}.`;
    byId("status").textContent = statusText(moves, last.loops);
    byId("moves").replaceChildren(...moves.map(moveButton));
    byId("undo").disabled = turns.length < 2;

    const played = labels(turns.flatMap((turn) => turn.steps));
    const list = byId("steps");
    list.start = Math.max(0, played.length - MOST_LISTED) + 1;
    list.replaceChildren(...played.slice(-MOST_LISTED).map(stepItem));
    list.scrollTop = list.scrollHeight;
  }

  function reset() {
    turns = [];
    takeTurn();
  }

  onTransitionClick("strategy", takeTurn);
  onTransitionClick("controllers", takeTurn);
  onTransitionClick("game", (label) => {
    takeTurn(enabled(strategy, currentMarking()).find((t) => strategy.labels[t] === label));
  });
  byId("undo").onclick = () => {
    turns.pop();
    show();
  };
  byId("reset").onclick = reset;
  byId("automatic").onchange = (event) => {
    const waiting = enabled(strategy, currentMarking()).some(isSystem);
    if (event.target.checked && waiting) takeTurn();
  };
  reset();
}
