// The reader steps through the losing plays on the game.

function startStepping({ game, plays, repeated }) {
  let play;
  let position = 0;

  function choose(number) {
    play = plays[number];
    tabs.forEach((tab, other) => tab.setAttribute("aria-pressed", other === number));
    const items = play.steps.map(stepItem);
    items.forEach((item, step) => (item.onclick = () => go(step + 1)));
    for (const item of items.slice(play.loopStart)) item.classList.add("loop");
    items[play.loopStart]?.prepend(element("small", repeated));
    byId("again").hidden = play.loopStart === items.length;
    byId("steps").replaceChildren(...items);
    byId("violation").replaceChildren(element("b", play.violation), `: ${play.detail}`);
    go(0);
  }

  function go(wanted) {
    position = Math.max(0, Math.min(play.steps.length, wanted));
    const done = play.steps.slice(0, position);
    const isOver = position === play.steps.length;
    const marking = markingAfter(game, done);
    paint("game", marking, [
      [".transition", "fired", done.slice(-1)],
      [".transition", "offered", play.steps.slice(position, position + 1)],
      [".transition", "guilty", isOver ? play.guiltyTransitions : []],
      [".place", "guilty", isOver ? play.guiltyPlaces : []],
    ]);
    showMarking(marking);
    const list = byId("steps");
    [...list.children].forEach((item, step) => {
      item.classList.toggle("done", step < position);
      item.classList.toggle("ahead", step >= position);
    });
    list.scrollTop = (list.children[position - 1]?.offsetTop ?? 0) - list.clientHeight / 2;
    byId("violation").classList.toggle("reached", isOver);
    byId("start").disabled = byId("back").disabled = position === 0;
    byId("next").disabled = byId("end").disabled = isOver;
    byId("again").disabled = !isOver;
  }

  const tabs = plays.map((_, number) => {
    const tab = element("button", `Play ${number + 1}`);
    tab.onclick = () => choose(number);
    return tab;
  });
  byId("plays").replaceChildren(...tabs);
  byId("start").onclick = () => go(0);
  byId("back").onclick = () => go(position - 1);
  byId("next").onclick = () => go(position + 1);
  byId("end").onclick = () => go(play.steps.length);
  byId("again").onclick = () => go(play.loopStart);
  onTransitionClick("game", () => go(position + 1));
  document.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) go(position + step);
  });
  choose(0);
}
