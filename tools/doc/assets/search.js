// Searches `searchIndex`, whose entries are [name, declaration, owner, address, summary]. A class has no owner.
// `?search=WORDS` in a page's address starts a search.
"use strict";

const MOST_SHOWN = 200;
const box = document.getElementById("search-box");
const results = document.getElementById("search-results");

// Lower is better, and Infinity is no match. Every word must occur, in the name, the owner or the summary.
function rank([name, , owner, , summary], words) {
  const [lowName, lowOwner, lowSummary] = [name, owner, summary].map((text) => text.toLowerCase());
  const rankOfWord = (word) => {
    if (lowName.replace(/[$!]/, "") === word || lowName === word) return 0;
    if (lowName.startsWith(word)) return 2;
    if (lowName.includes(word)) return 4;
    if (lowOwner === word) return 5;
    return lowOwner.includes(word) || lowSummary.includes(word) ? 8 : Infinity;
  };
  return words.reduce((sum, word) => sum + rankOfWord(word), owner ? 1 : 0);
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function row([, declaration, owner, address, summary]) {
  const link = element("a", declaration);
  link.href = address;
  const prose = summary.split("`").map((part, position) => (position % 2 ? element("code", part) : part));
  return element("tr", element("th", owner), element("th", link), element("td", ...prose));
}

function search() {
  const words = box.value.toLowerCase().split(/[\s:.]+/).filter(Boolean);
  results.hidden = words.length === 0;
  document.querySelector("main").hidden = !results.hidden;
  if (results.hidden) return;
  const found = searchIndex.map((entry) => [rank(entry, words), entry]).filter(([rank]) => rank < Infinity);
  found.sort(([first], [second]) => first - second);
  const heading = found.length > MOST_SHOWN ? `The first ${MOST_SHOWN} of ${found.length}` : `${found.length} found`;
  const rows = found.slice(0, MOST_SHOWN).map(([, entry]) => row(entry));
  results.replaceChildren(element("h2", heading), element("table", ...rows));
}

function clear() {
  box.value = "";
  search();
}

box.addEventListener("input", search);
box.addEventListener("keydown", (event) => {
  if (event.key === "Enter") results.querySelector("a")?.click();
  if (event.key === "Escape") clear();
});
// A result on this very page loads nothing new, and has to be uncovered.
results.addEventListener("click", (event) => event.target.closest("a") && clear());
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && event.target !== box) {
    event.preventDefault();
    box.focus();
  }
});
box.value = new URLSearchParams(location.search).get("search") ?? "";
search();
