// On a projector nothing scrolls, so each card's content is made as large as fits it.
const [SMALLEST, LARGEST, TRIES] = [0.6, 1.5, 6];

const fits = (card) =>
  card.scrollHeight <= card.clientHeight &&
  [card, ...card.querySelectorAll(".scroll")].every((node) => node.scrollWidth <= node.clientWidth + 1);

function fill(card) {
  let [low, high] = [SMALLEST, LARGEST];
  for (let tried = 0; tried < TRIES; tried++) {
    const middle = (low + high) / 2;
    card.style.setProperty("--zoom", middle);
    [low, high] = fits(card) ? [middle, high] : [low, middle];
  }
  card.style.setProperty("--zoom", low);
}

// A card that changes only ever shrinks, so that its slider stays under the pointer.
export function fillCards() {
  const cards = () => [...document.querySelectorAll("main .card")];
  const needsFilling = (card) => !card.style.getPropertyValue("--zoom") || !fits(card);
  const watch = new MutationObserver(() => cards().filter(needsFilling).forEach(fill));
  watch.observe(document.querySelector("main"), { childList: true, subtree: true });
  addEventListener("resize", () => cards().forEach(fill));
}
