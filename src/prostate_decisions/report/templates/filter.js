const form = document.getElementById("filters");
const rows = [...document.querySelectorAll("#all-claims tbody tr")];
const { paper, verdict, part: item, search, count } = form.elements;

function filter() {
  const words = search.value.toLowerCase().split(/\s+/), part = item.selectedOptions[0];
  for (const row of rows) {
    const text = `${row.textContent} ${row.dataset.id}`.toLowerCase();
    row.hidden = !(
      ["", row.dataset.paper].includes(paper.value) &&
      ["", row.dataset.verdict].includes(verdict.value) &&
      (!part.value || (part.dataset.paper === row.dataset.paper && part.value.split(" ").includes(row.dataset.item))) &&
      words.every((word) => text.includes(word))
    );
  }
  count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} results`;
}

// The papers' pages link here with a paper and one of its parts chosen.
const asked = new URLSearchParams(location.search);
for (const option of [...paper.options, ...item.options]) {
  const isPart = option.dataset.paper === asked.get("paper") && option.value === asked.get("item");
  if (isPart || option.value === asked.get("paper")) option.selected = true;
}
paper.addEventListener("input", () => (item.value = ""));
form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
window.addEventListener("pageshow", filter); // a browser restores the choices after Back
form.hidden = false;
filter();
if (asked.size) form.scrollIntoView();
