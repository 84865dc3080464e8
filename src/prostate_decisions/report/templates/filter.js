const form = document.getElementById("filters");
const rows = [...document.querySelectorAll("#all-claims tbody tr")];

function filter() {
  const { paper, verdict, search, count } = form.elements;
  const words = search.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const text = row.textContent.toLowerCase();
    row.hidden = !(
      ["", row.dataset.paper].includes(paper.value) &&
      ["", row.dataset.verdict].includes(verdict.value) &&
      words.every((word) => text.includes(word))
    );
  }
  count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} results`;
}

form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
window.addEventListener("pageshow", filter); // a browser restores the choices after Back
form.hidden = false;
filter();
