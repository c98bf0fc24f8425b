// A static page cannot know when it is read, or at what address.
const DAY_S = 86400;

// The quote is escaped because the address is shown inside quotes for a shell.
const address = new URL(".", location.href).href.replace(/\/$/, "").replaceAll("'", "%27");
for (const place of document.querySelectorAll(".address")) place.textContent = address;

const observed = document.getElementById("observed");
if (observed?.dataset.unixS) {
  const days = (Date.now() / 1000 - Number(observed.dataset.unixS)) / DAY_S;
  observed.append(`, ${days.toFixed(1)} days ago`);
}
